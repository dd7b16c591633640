// What the fuzz targets share. Each defines `fuzz`, which aborts if something is wrong.
#pragma once

#include <cstdlib>

#include "lockstep/properties/runner/catalogue.hpp"

void fuzz(const lockstep::Catalogue& catalogue, std::string_view bytes);

inline void require(bool holds) {
  if (!holds) std::abort();
}

// NOLINTNEXTLINE(misc-definitions-in-headers, readability-identifier-naming): libFuzzer's entry, once a program
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const lockstep::Catalogue catalogue;
  fuzz(catalogue, {data, size});
  return 0;
}
