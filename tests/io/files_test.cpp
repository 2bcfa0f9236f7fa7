#include <sys/resource.h>
#include <sys/stat.h>

#include <boost/test/unit_test.hpp>
#include <csignal>
#include <thread>

#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "scratch.h"
#include "support/errors.h"

namespace eikomesh::testing {

using namespace std::string_literals;

BOOST_FIXTURE_TEST_SUITE(files, ScratchFiles)

namespace fs = std::filesystem;

BOOST_AUTO_TEST_CASE(text_is_the_same_however_it_was_saved) {
  for (const std::string& bytes : {"ab\né€\n"s, "\xEF\xBB\xBF"s + "ab\r\né€\r\n", "ab\ré€\r"s, "ab\n\xE9\x80\n"s,
                                   "ab\né€\n\x1A"s, "\xFF\xFE"s + "a\0b\0\r\0\n\0\xE9\0\xAC\x20\n\0"s,
                                   "\xFE\xFF\0a\0b\0\n\0\xE9\x20\xAC\0\n"s, "a\0b\0\n\0\xE9\0\xAC\x20\n\0"s}) {
    BOOST_TEST(read_text(file("a.txt", bytes)) == "ab\né€\n");
  }
  BOOST_TEST(read_text(file("a.txt", "\xFF\xFE\x3D\xD8\x0A\xDF")) == "\U0001F70A");
  BOOST_TEST(read_text(file("a.txt", "\xFF\xFE\0\0a\0\0\0"s)) == "a");
  BOOST_TEST(read_text(file("a.txt", "")).empty());
}

BOOST_AUTO_TEST_CASE(what_is_not_text_is_refused) {
  CHECK_REFUSED("missing.toml: cannot be read: No such file", read_text(path("missing.toml")));
  CHECK_REFUSED("folder", read_text(path("")));
  CHECK_REFUSED("a.txt: byte 3 is zero", read_text(file("a.txt", "abc\0d"s)));
  CHECK_REFUSED("UTF-16 text is damaged", read_text(file("a.txt", "\xFF\xFE\x3D\xD8")));
  CHECK_REFUSED("office document", read_text(file("a.csv", "PK\x03\x04")));
}

BOOST_AUTO_TEST_CASE(the_size_limit_is_exact) {
  BOOST_TEST(read_text(file("a.txt", "1234"), 4) == "1234");
  CHECK_REFUSED("larger than the limit", read_text(path("a.txt"), 3));
}

BOOST_AUTO_TEST_CASE(pipes_are_read_and_written_in_place) {
  BOOST_REQUIRE(::mkfifo(path("pipe").c_str(), 0600) == 0);
  const std::string text(200000, 'x');
  const std::jthread writer([&] { write_file(path("pipe"), text); });
  BOOST_TEST((read_bytes(path("pipe")) == text));
  BOOST_TEST(fs::is_fifo(path("pipe")));
}

BOOST_AUTO_TEST_CASE(an_output_never_replaces_an_input) {
  const std::vector inputs{file("in.vtu", "mesh")};
  fs::create_symlink("in.vtu", path("soft.vtu"));
  fs::create_hard_link(path("in.vtu"), path("hard.vtu"));
  fs::create_directory_symlink(".", path("here"));
  for (const char* const name : {"in.vtu", "./in.vtu", "soft.vtu", "hard.vtu", "here/in.vtu"}) {
    CHECK_REFUSED("would replace the input", check_outputs(std::vector{path(name)}, inputs));
  }
  CHECK_REFUSED("two outputs", check_outputs(std::vector{path("new.csv"), path("here/new.csv")}));
}

BOOST_AUTO_TEST_CASE(unwritable_outputs_are_found_beforehand) {
  CHECK_REFUSED("does not exist", check_outputs(std::vector{path("no/such.vtu")}));
  CHECK_REFUSED("is a folder", check_outputs(std::vector{path("")}));
  CHECK_REFUSED("too long", check_outputs(std::vector{path(std::string(300, 'a'))}));
  CHECK_REFUSED("cannot be written", check_outputs(std::vector{file("plain", "") / "out.vtu"}));
  fs::create_symlink("loop", path("loop"));
  CHECK_REFUSED("links form a loop", check_outputs(std::vector{path("loop")}));
  check_outputs(std::vector{path("fine.vtu")});
  BOOST_TEST(file_count() == 2);
}

BOOST_AUTO_TEST_CASE(a_failed_write_leaves_the_older_file_and_no_other) {
  const fs::path target = file("out.csv", "old");
  const auto fail_midway = [](std::ostream& out) {
    out << "new" << std::flush;
    throw Error("stopped");
  };
  BOOST_CHECK_THROW(write_file(target, fail_midway), Error);

  // A limit on file sizes stands in for a full disk.
  rlimit usual{};
  ::getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{100, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ::setrlimit(RLIMIT_FSIZE, &tight);
  std::string said;
  try {
    write_file(target, std::string(200, 'x'));
  } catch (const Error& error) {
    said = error.what();
  }
  ::setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  BOOST_TEST(said.ends_with("out.csv: writing failed: File too large"));
  BOOST_TEST(read_bytes(target) == "old");
  BOOST_TEST(file_count() == 1);
}

BOOST_AUTO_TEST_CASE(a_replaced_file_keeps_its_links_and_permissions) {
  const auto owner_only = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(file("real.csv", "old"), owner_only);
  fs::create_symlink("real.csv", path("link.csv"));
  write_file(path("link.csv"), "new");
  BOOST_TEST(fs::is_symlink(path("link.csv")));
  BOOST_TEST(read_bytes(path("real.csv")) == "new");
  BOOST_TEST((fs::status(path("real.csv")).permissions() == owner_only));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
