// libFuzzer's entry point, which only tools/fuzz compiles in. Inputs go through a file, as users' do.

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION

#include "support/fuzz.h"

#include <cstdint>
#include <cstdlib>
#include <fstream>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::filesystem::path path = std::getenv("EIKOMESH_FUZZ_FILE");
  std::filesystem::remove(path);
  std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char*>(data), static_cast<std::streamsize>(size));
  eikomesh::testing::fuzz(path);
  return 0;
}

#endif
