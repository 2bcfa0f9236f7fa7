#pragma once

#include "eikomesh/mesh/groups.h"
