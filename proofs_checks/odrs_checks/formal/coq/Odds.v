(** Algorithm 5's probability, case by case.
    A count is behind when it is floor s, and ahead when it is one more. *)
From Odrs Require Export Floors.

Ltac open_odds floor_after :=
  unfold probability, odds; rewrite !floor_div_1; unfold frac in *; rewrite floor_after in *;
  compare_all.

Section Cases.
Variables s x : Q.
Hypothesis x_range : 0 <= x <= 1.

Lemma behind_stays : frac s + x < 1 -> probability (Qfloor s) s x == x / (1 - frac s).
Proof.
  intros H. pose proof (frac_range s). destruct (floor_stays s x) as [F P]; try lra.
  open_odds F; try (assert (x == 0) as -> by lra); field; lra.
Qed.

Lemma ahead_stays : frac s + x < 1 -> probability (Qfloor s + 1) s x == 0.
Proof. intros H. destruct (floor_stays s x) as [F P]; try lra. open_odds F; field. Qed.

Lemma behind_passes : 1 <= frac s + x -> probability (Qfloor s) s x == 1.
Proof. intros H. destruct (floor_passes s x) as [F P]; try lra. open_odds F; field. Qed.

(** At an integer [s] no count is ahead, and both sides are 0. *)
Lemma ahead_passes : 1 <= frac s + x ->
  probability (Qfloor s + 1) s x == (frac s + x - 1) / frac s.
Proof.
  intros H. destruct (floor_passes s x) as [F P]; try lra. rewrite <- P.
  pose proof (frac_range s).
  open_odds F; try (field; lra).
  all: assert (s + x - inject_Z (Qfloor s + 1) == 0) as -> by lra; unfold Qdiv; ring.
Qed.

End Cases.
