// Chromy's sequential method:  odrs check --spec pivotal --command "node chromy.js"
"use strict";
const { serve } = require("./odrs.js");

function chromy(x, chance) {
  const chosen = [];
  let before = 0;
  x.forEach((value, i) => {
    const after = before + value;
    const [floorBefore, floorAfter] = [Math.floor(before), Math.floor(after)];
    const ahead = chosen.length > floorBefore;
    const p =
      floorAfter === floorBefore
        ? ahead ? 0 : value / (1 - (before - floorBefore))
        : ahead ? (after - floorAfter) / (before - floorBefore) : 1;
    if (chance.coin(p)) chosen.push(i);
    before = after;
  });
  return chosen;
}

serve(chromy);
