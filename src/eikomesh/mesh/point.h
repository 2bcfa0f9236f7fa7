#pragma once

#include "eikomesh/support/point.h"
