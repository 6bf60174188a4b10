#pragma once

namespace qopt {

/// The short decimal or the simple fraction within `error` of `value`, which is then most likely
/// what was meant. Gives `value` itself where one would lie that near by chance.
double simplestNear(double value, double error);

} // namespace qopt
