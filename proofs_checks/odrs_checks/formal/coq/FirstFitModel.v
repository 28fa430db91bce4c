(** First-fit, as in odrs/matching/bins.py. *)
From Odrs Require Export Statements.

Fixpoint fit {A} (size : A -> Q) (bins : list (list A)) (a : A) := match bins with
  | [] => [[a]]
  | B :: rest => if Qle_bool (sum (map size B) + size a) 1 then (B ++ [a]) :: rest
                 else B :: fit size rest a end.
Definition first_fit {A} (size : A -> Q) (items : list A) := fold_left (fit size) items [].
