(** One arrival's bids, given the past: who can bid, and with what probability. *)
From Odrs Require Export Products Odds.

(** * The monad laws hold as equalities of lists *)

Lemma bind_ext_in {A B} (m : law A) (k k' : A -> law B) :
  (forall p a, In (p, a) m -> k a = k' a) -> bind m k = bind m k'.
Proof.
  intros H. unfold bind. rewrite !flat_map_concat_map. f_equal.
  apply map_ext_in. intros [p a] I. simpl. now rewrite (H p a I).
Qed.

Lemma bind_ret_l {A B} (a : A) (k : A -> law B) : bind (ret a) k = k a.
Proof.
  unfold bind. simpl. rewrite app_nil_r, <- map_id. apply map_ext. now intros [[[] ?] ?].
Qed.

Lemma bind_ret_r {A} (m : law A) : bind m ret = m.
Proof.
  unfold bind. induction m as [|[[n d] a] m IH]; simpl in *; [easy|]. rewrite IH.
  unfold Qmult. simpl. now rewrite Z.mul_1_r, Pos.mul_1_r.
Qed.

Lemma bind_assoc {A B C} (m : law A) (k : A -> law B) (h : B -> law C) :
  bind (bind m k) h = bind m (fun a => bind (k a) h).
Proof.
  unfold bind. induction m as [|[p a] m IH]; simpl; [easy|]. rewrite flat_map_app, IH. f_equal.
  induction (k a) as [|[q b] l IHl]; simpl; [easy|]. rewrite map_app, IHl, map_map. f_equal.
  apply map_ext. intros [r c]. unfold Qmult. simpl. now rewrite Z.mul_assoc, Pos.mul_assoc.
Qed.

(** * Counting bids *)

Lemma count_app i l l' : count i (l ++ l') = (count i l + count i l')%Z.
Proof. unfold count. rewrite count_occ_app. lia. Qed.

Lemma count_absent i l : ~ In i l -> count i l = 0%Z.
Proof. unfold count. now intros ->%(count_occ_not_In Nat.eq_dec). Qed.

Lemma count_single i j : count i [j] = if Nat.eqb i j then 1%Z else 0%Z.
Proof. unfold count. simpl. destruct (Nat.eq_dec j i), (Nat.eqb_spec i j); easy || lia. Qed.

(** A node with degree [s] has bid floor s or ceiling s times. *)
Definition near (s : Q) (bids : Z) := bids = Qfloor s \/ bids = (Qfloor s + 1)%Z /\ 0 < frac s.
Definition all_near (s : nat -> Q) past := forall i, near (s i) (count i past).
Definition ahead (s : nat -> Q) past i := inject_Z (count i past) - inject_Z (Qfloor (s i)).

Lemma ahead_cases s past i : near (s i) (count i past) ->
  count i past = Qfloor (s i) /\ ahead s past i == 0 \/
  count i past = (Qfloor (s i) + 1)%Z /\ ahead s past i == 1.
Proof.
  unfold ahead. intros [->|[-> _]]; [left|right]; rewrite ?inject_Z_plus; split; easy || ring.
Qed.

(** * Picking at most one *)

Lemma E_pick p l f : E (pick p l) f == f [] + Sum (fun i => p i * (f [i] - f [])) l.
Proof.
  unfold pick. rewrite E_cons. induction l as [|i l IH]; simpl; rewrite ?E_nil, ?E_cons; lra.
Qed.

Lemma in_pick p l q r : In (q, r) (pick p l) ->
  r = [] /\ q = 1 - Sum p l \/ exists i, In i l /\ r = [i] /\ q = p i.
Proof. intros [[= <- <-]|(i & [= <- <-] & ?)%in_map_iff]; eauto. Qed.

Lemma is_law_pick p l : (forall i, In i l -> 0 <= p i) -> Sum p l <= 1 -> is_law (pick p l).
Proof.
  intros pos total. split.
  - intros q r [[_ ->]|(i & ? & _ & ->)]%in_pick; [lra|auto].
  - rewrite E_pick, sum_zero; intros; ring.
Qed.

Notation nodes_of bins := (flat_map members bins).

Section Arrival.
Variables s x : nat -> Q.
Hypothesis x_range : forall i, 0 <= x i <= 1.
Notation size := (size s x).
Notation lucky := (lucky s x).
Notation reaches := (reaches s x).

(** * One node. It bids with probability [size] when behind, and [lucky] when ahead. *)

Lemma node_stays i : reaches i = false ->
  lucky i == 0 /\ size i * (1 - frac (s i)) == x i /\
  Qfloor (s i + x i) = Qfloor (s i) /\ frac (s i + x i) == frac (s i) + x i.
Proof.
  unfold Statements.reaches, Statements.lucky, Statements.size, chance.
  pose proof (x_range i). compare_once; [easy|]. intros _.
  rewrite ahead_stays, behind_stays by assumption. repeat split; try apply floor_stays; try lra.
  field. lra.
Qed.

Lemma node_passes i : reaches i = true ->
  size i == 1 /\ 0 <= lucky i <= 1 /\ lucky i * frac (s i) == frac (s i + x i) /\
  Qfloor (s i + x i) = (Qfloor (s i) + 1)%Z /\ frac (s i + x i) == frac (s i) + x i - 1.
Proof.
  intros H%Qle_bool_iff. unfold Statements.lucky, Statements.size, chance.
  pose proof (x_range i). pose proof (frac_range (s i)).
  destruct (floor_passes (s i) (x i)) as [-> ->]; try lra.
  rewrite ahead_passes, behind_passes by assumption.
  destruct (Qeq_dec (frac (s i)) 0) as [Z|N].
  - setoid_replace (frac (s i) + x i - 1) with 0 by lra. unfold Qdiv. repeat split; lra.
  - repeat split; [apply Qle_shift_div_l|apply Qle_shift_div_r|field]; lra.
Qed.

Lemma node_odds i : 0 <= lucky i <= size i /\ size i <= 1 /\
  size i - (size i - lucky i) * frac (s i) == x i.
Proof.
  pose proof (x_range i). pose proof (frac_range (s i)). pose proof (frac_range (s i + x i)).
  destruct (reaches i) eqn:R.
  - destruct (node_passes i R) as (-> & ? & ? & _ & ?). lra.
  - destruct (node_stays i R) as (-> & ? & _ & ?). nra.
Qed.

(** The probability that [i] bids, given the past. It is affine in [ahead]. *)
Definition bids_now past i := size i - (size i - lucky i) * ahead s past i.

Lemma chance_now past i : near (s i) (count i past) ->
  chance s x (count i past) i == bids_now past i.
Proof.
  unfold bids_now. intros [[-> ->]|[-> ->]]%ahead_cases; [fold (size i)|fold (lucky i)]; ring.
Qed.

(** * One bin *)

Definition fits (b : bin) := match b with
  | Packed B => (forall i, In i B -> reaches i = false) /\ Sum size B <= 1
  | Alone _ => True end.

Lemma fits_load b : fits b -> Sum size (members b) <= 1.
Proof. destruct b as [B|i]; simpl; [easy|]. pose proof (node_odds i). lra. Qed.

Lemma fits_cases b : fits b ->
  (forall i, In i (members b) -> reaches i = false) \/ exists i, b = Alone i /\ reaches i = true.
Proof.
  destruct b as [B|i]; [left; apply H|]. intros _.
  destruct (reaches i) eqn:R; [eauto|left; now intros j [<-|[]]].
Qed.

Lemma draw_members past b p r : In (p, r) (draw s x past b) -> incl r (members b).
Proof.
  destruct b as [B|i]; cbn [draw].
  - intros (q & C & q' & I%in_pick & [[= _ <-]|[]] & _)%in_bind j [J _]%filter_In.
    destruct I as [[-> _]|(i & ? & -> & _)]; [easy|]. now destruct J as [<-|[]].
  - intros [[-> _]|(j & ? & -> & _)]%in_pick k; [easy|]. now intros [<-|[]].
Qed.

Lemma draw_is_law past b : fits b -> (forall i, In i (members b) -> near (s i) (count i past)) ->
  is_law (draw s x past b).
Proof.
  destruct b as [B|i]; cbn [draw]; intros F N.
  - apply is_law_bind; auto. apply is_law_pick; [|apply F].
    intros i _. generalize (node_odds i). lra.
  - assert (0 <= chance s x (count i past) i <= 1).
    { pose proof (node_odds i).
      destruct (N i (in_eq i [])) as [->|[-> _]]; [fold (size i)|fold (lucky i)]; lra. }
    apply is_law_pick; simpl; [intros j [<-|[]]|]; lra.
Qed.

Lemma E_draw past b f : fits b -> (forall i, In i (members b) -> near (s i) (count i past)) ->
  E (draw s x past b) f == f [] + Sum (fun i => bids_now past i * (f [i] - f [])) (members b).
Proof.
  destruct b as [B|i]; cbn [draw members]; intros F N.
  - rewrite E_bind. setoid_rewrite E_ret. rewrite E_pick. apply Qplus_inj_l, sum_ext. intros i I.
    destruct (node_stays i (proj1 F i I)) as [L _]. unfold bids_now. rewrite L. simpl.
    unfold behind.
    destruct (ahead_cases s past i (N i I)) as [[-> ->]|[-> ->]]; compare_all; ring.
  - rewrite E_pick. simpl. rewrite chance_now by auto with datatypes. reflexivity.
Qed.

(** After its bin, a member's count is near its new degree: Algorithm 5's second property. *)
Lemma draw_near past b i : fits b -> In i (members b) -> near (s i) (count i past) ->
  surely (draw s x past b) (fun r => near (s i + x i) (count i (past ++ r))).
Proof.
  intros F I N. pose proof (x_range i). pose proof (frac_range (s i)).
  pose proof (frac_range (s i + x i)). pose proof (node_odds i).
  assert (silent : reaches i = false \/ ~ chance s x (count i past) i == 1 ->
                   near (s i + x i) (count i past + 0)).
  { unfold near. destruct (reaches i) eqn:R.
    - destruct (node_passes i R) as (? & _ & _ & -> & _).
      destruct N as [->|[-> _]]; [now intros []|left; lia].
    - destruct (node_stays i R) as (_ & _ & -> & ->).
      destruct N as [|[]]; [left|right; split]; lia || lra. }
  assert (bidding : ~ chance s x (count i past) i == 0 -> near (s i + x i) (count i past + 1)).
  { unfold near. destruct (reaches i) eqn:R.
    - destruct (node_passes i R) as (_ & _ & ? & -> & _).
      destruct N as [->|[-> ?]]; [now left|]. fold (lucky i). right. split; [easy|nra].
    - destruct (node_stays i R) as (? & ? & -> & ?).
      destruct N as [->|[-> _]]; [|easy]. fold (size i). right. split; [easy|nra]. }
  destruct b as [B|j]; cbn [draw].
  - specialize (silent (or_introl (proj1 F i I))).
    apply surely_bind with (fun C => C = [] \/ exists j, C = [j] /\ ~ size j == 0).
    + intros q C [[-> _]|(j & _ & -> & ->)]%in_pick; eauto.
    + intros C HC. apply surely_ret. rewrite count_app. destruct HC as [->|(j & -> & ?)]; [easy|].
      simpl. unfold behind. destruct (Z.eqb_spec (count j past) (Qfloor (s j))) as [B'|]; [|easy].
      rewrite count_single. destruct (Nat.eqb_spec i j) as [->|]; [|easy].
      apply bidding. now rewrite B'.
  - destruct I as [->|[]].
    intros q r [[-> ->]|(j & [<-|[]] & -> & ->)]%in_pick ?; rewrite count_app.
    + apply silent. right. simpl in *. lra.
    + rewrite count_single, Nat.eqb_refl. auto.
Qed.

(** * All the bins *)

Lemma bid_members past bins p R : In (p, R) (bid s x past bins) -> incl R (nodes_of bins).
Proof.
  revert p R. induction bins as [|b bins IH]; cbn [bid flat_map]; intros p R.
  - now intros [[= _ <-]|[]].
  - intros (? & r & ? & Hr%draw_members & rest & _)%in_bind.
    apply in_bind in rest as (? & R' & ? & HR%IH & [[= _ <-]|[]] & _). now apply incl_app_app.
Qed.

Lemma bid_is_law past bins : Forall fits bins -> all_near s past -> is_law (bid s x past bins).
Proof. intros F N. induction F; cbn [bid]; auto using is_law_bind, draw_is_law. Qed.

(** A bin reads only its own members' counts. *)
Lemma bid_local past r bins : (forall i, In i r -> ~ In i (nodes_of bins)) ->
  bid s x (past ++ r) bins = bid s x past bins.
Proof.
  induction bins as [|b bins IH]; cbn [bid flat_map]; intros apart; [easy|].
  rewrite IH by (intros i I ?; apply (apart i I); auto with datatypes). f_equal.
  assert (same : forall i, In i (members b) -> count i (past ++ r) = count i past).
  { intros i I. rewrite count_app, (count_absent i r); [lia|].
    intros []%apart. auto with datatypes. }
  destruct b as [B|i]; cbn [draw]; [|now rewrite same by now left].
  apply bind_ext_in. intros q C [[-> _]|(i & I & -> & _)]%in_pick; [easy|].
  simpl. unfold behind. now rewrite same.
Qed.

(** So the bins may as well be drawn one after another, each seeing the bids of those before. *)
Definition after_bin (m : law (list nat)) b := past <- m ;; r <- draw s x past b ;; ret (past ++ r).

Lemma bin_by_bin bins m : NoDup (nodes_of bins) ->
  (past <- m ;; R <- bid s x past bins ;; ret (past ++ R)) = fold_left after_bin bins m.
Proof.
  revert m. induction bins as [|b bins IH]; cbn [bid fold_left flat_map]; intros m.
  - intros _. rewrite <- bind_ret_r. apply bind_ext_in. intros. now rewrite bind_ret_l, app_nil_r.
  - intros (_ & distinct & apart)%NoDup_app_inv. rewrite <- IH by assumption. unfold after_bin.
    rewrite bind_assoc. apply bind_ext_in. intros _ past _. rewrite !bind_assoc.
    apply bind_ext_in. intros p r I%draw_members. rewrite bind_ret_l, bid_local, bind_assoc by auto.
    apply bind_ext_in. intros. now rewrite bind_ret_l, app_assoc.
Qed.

End Arrival.
