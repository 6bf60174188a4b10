#pragma once

// Programs that embed qopt may include it under this name.
#include "core/Stopwatch.h"
