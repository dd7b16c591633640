# ml/progress failed: the machine is stuck at `snd 0`
@property ml/progress
@fuel 2056
@expect rejected type mismatch: this has type nat, but a * nat is expected (rule `app`, premise `e2 : a`)
let n = ref (fun _ -> 0) in !n (n := (fun y -> snd y))
