# ml/preservation failed: the rule ref gives `let x = ℓ0 in (x, x)`, which does not have the type ref list a * ref list b: type mismatch: this has type ref list a * ref list a, but ref list b * ref list c is expected
@property ml/preservation
@fuel 1248
@expect value (<ref>, <ref>)
@events alloc 0
let x = ref nil in (x, x)
