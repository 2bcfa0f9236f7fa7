// An occupancy map of ROS's map_server: a YAML file that places an image, and says which of its greys are free.

#include <yaml-cpp/yaml.h>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

RosMap parse_ros_map(const std::string& text) {
  try {
    const YAML::Node root = YAML::Load(text);
    const auto key = [&](const char* name) {
      if (!root.IsMap() || !root[name]) throw InputError(message("a ROS map needs the key '", name, "'"));
      return root[name];
    };
    const YAML::Node origin = key("origin");
    if (!origin.IsSequence() || origin.size() < 2 || origin.size() > 3) throw InputError("origin must be [x, y, yaw]");
    if (origin.size() == 3 && origin[2].as<double>() != 0)
      throw InputError("the map is turned by a yaw, which is not read; save it with a yaw of 0");
    const auto mode = root["mode"].as<std::string>("trinary");
    if (!is_among(mode, "trinary scale raw"))
      throw InputError(message("the mode ", excerpt(mode), " is none of trinary, scale and raw"));
    return {.image = key("image").as<std::string>(),
            .corner = {origin[0].as<double>(), origin[1].as<double>()},
            .resolution = key("resolution").as<double>(),
            .is_negated = is_among(lower_case(root["negate"].as<std::string>("0")), "1 true"),
            .is_raw = mode == "raw",
            .free_below = key("free_thresh").as<double>()};
  } catch (const YAML::Exception& error) {
    throw InputError(message("this is not the YAML of a ROS map (", excerpt(error.what()), ")"));
  }
}

Raster free_cells(const RosMap& map, Raster brightness) {
  if (!(map.resolution > 0 && map.resolution < infinity)) throw InputError("the resolution must be a positive number");
  for (double& value : brightness.values) {
    // A raw map holds the occupancy in percent, and 255 where it is unknown.
    const double occupancy = map.is_raw ? value * 255 / 100 : map.is_negated ? value : 1 - value;
    value = occupancy < map.free_below ? 1 : 0;
  }
  brightness.box = {map.corner, map.corner};
  for (const int axis : {0, 1}) brightness.box.upper[axis] += map.resolution * brightness.shape[axis];
  return brightness;
}

}  // namespace eikomesh::io
