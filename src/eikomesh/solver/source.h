#pragma once

#include "eikomesh/sources/source.h"
