// All that is needed to define a language, test it, and give it every command.
// What is in the namespaces `detail` and `node`, or is marked Internal, is no part of the interface.
#pragma once

#include "lockstep/cli/main.hpp"
#include "lockstep/gitree.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/syntax/interop.hpp"
