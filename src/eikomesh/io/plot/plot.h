#pragma once

#include "eikomesh/plot/plot.h"
