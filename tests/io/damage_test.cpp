#include <boost/test/unit_test.hpp>
#include <random>

#include "fuzz_target.h"
#include "samples.h"
#include "scratch.h"

namespace eikomesh::testing {

BOOST_FIXTURE_TEST_CASE(damaged_files_are_read_or_refused, ScratchFiles) {
  std::mt19937 random(1);
  for (const auto& path : samples("")) file(path.filename().string(), read_bytes(path));
  for (const auto& path : samples("")) {
    BOOST_TEST_INFO_SCOPE(path);
    // These are read only along with another file.
    std::filesystem::path opened = ScratchFiles::path(path.filename().string());
    if (path.extension() == ".lon") opened.replace_extension(".elem");
    if (path.extension() == ".shx" || path.extension() == ".dbf") opened.replace_extension(".shp");
    BOOST_TEST(read_every_way(opened));
    const std::string whole = read_bytes(path);
    for (int trial = 0; trial < 100; ++trial) {
      std::string bytes = whole;
      const std::size_t position = random() % bytes.size();
      if (trial % 4 == 0) bytes.resize(position);
      if (trial % 4 == 1) bytes[position] = static_cast<char>(random());
      if (trial % 4 == 2) bytes.insert(position, "999999999");
      if (trial % 4 == 3) bytes.erase(position, random() % 8);
      file(path.filename().string(), bytes);
      BOOST_CHECK_NO_THROW(read_every_way(opened));
    }
    file(path.filename().string(), whole);
  }
}

}  // namespace eikomesh::testing
