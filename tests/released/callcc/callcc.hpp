// callcc: iolang with first-class continuations.
#pragma once

#include <lockstep/lockstep.hpp>

lockstep::Language callcc_language();
