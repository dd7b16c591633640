// Guarded interaction trees with no object language: the paper's combinators, effects, programs and logic.
#pragma once

#include "lockstep/properties/logic/logic.hpp"
#include "lockstep/properties/runner/testing.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/effects/threads.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/programs.hpp"
