#pragma once

#include <array>
#include <csetjmp>
#include <cstdio>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {

/// libpng and libjpeg expect a long jump from their error handlers. This turns the jump into an InputError.
class JumpGuard {
 public:
  /// The jump skips destructors, so `call` must hold nothing that has one.
  template <typename Call>
  void run(Call call) {
    if (setjmp(target_) != 0) throw InputError(message("the image is cut short or damaged (", cause_.data(), ")"));
    call();
  }

  [[noreturn]] void jump(const char* cause) {
    std::snprintf(cause_.data(), cause_.size(), "%s", cause);
    std::longjmp(target_, 1);
  }

 private:
  std::jmp_buf target_{};
  std::array<char, 256> cause_{};
};

}  // namespace eikomesh::io
