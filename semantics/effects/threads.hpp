// Threads that share the store and the tapes (Stepanenko and others, "Context-Dependent Effects and Concurrency
// in Guarded Interaction Trees", 2025). `Configuration` is the pool.
#pragma once

#include "lockstep/semantics/gitree/reifier.hpp"

namespace lockstep::gitree {

namespace threads {

inline const Operation<Tree, Unit> fork{"fork"};
inline const Operation<Tree, Tree> atomic{"atomic"};

/// `inside` are the reifiers that an atomic tree may use.
Reifiers reifiers(Reifiers inside);

}  // namespace threads

/// Makes α the newest thread, and returns ().
Tree FORK(Tree alpha);
/// One tick, in which α runs to its value with no other thread between. It is refused if α ends in an error.
Tree ATOMIC(Tree alpha);

}  // namespace lockstep::gitree
