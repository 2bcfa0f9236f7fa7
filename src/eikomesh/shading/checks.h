#pragma once

#include <string_view>

#include "eikomesh/shading/pixel_mesh.h"
#include "eikomesh/shading/shading.h"

namespace eikomesh::shading {

// Each of these throws InputError.

/// `name` is how the message calls `other`.
void check_same_shape(const Image& image, const Image& other, std::string_view name);

/// The shapes of all images, and the options' numbers.
void check_options(const Image& brightness, const ShadingOptions& options);

/// The brightness and the known heights on the object. Warns of black pixels.
void check_pixels(const Image& brightness, const ShadingOptions& options, const Silhouette& silhouette,
                  Warnings& warnings);

}  // namespace eikomesh::shading
