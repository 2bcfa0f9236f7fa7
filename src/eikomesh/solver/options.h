#pragma once

#include "eikomesh/discretisation/options.h"
