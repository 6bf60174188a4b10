#pragma once

#include "driver/study/Optima.h"
#include "formats/Files.h"

// Submissions to the Quantum Optimization Benchmarking Library (github.com/ZIB-AOPT/QOBLIB).

namespace qopt::studies {

/// Its checker wants these, in this order.
inline constexpr auto qoblibColumns = std::to_array<std::string_view>({"Problem",
                                                                       "Submitter",
                                                                       "Affiliation",
                                                                       "Date",
                                                                       "Reference",
                                                                       "Best Objective Value",
                                                                       "Optimality Bound",
                                                                       "Modeling Approach",
                                                                       "# Decision Variables",
                                                                       "# Binary Variables",
                                                                       "# Integer Variables",
                                                                       "# Continuous Variables",
                                                                       "# Non-Zero Coefficients",
                                                                       "Coefficients Type",
                                                                       "Coefficients Range",
                                                                       "Workflow",
                                                                       "Algorithm Type",
                                                                       "Paradigm",
                                                                       "# Runs",
                                                                       "# Feasible Runs",
                                                                       "# Successful Runs",
                                                                       "Success Threshold",
                                                                       "Hardware Specifications",
                                                                       "Total Runtime",
                                                                       "Time to Solution",
                                                                       "CPU Runtime",
                                                                       "GPU Runtime",
                                                                       "QPU Runtime",
                                                                       "Other HW Runtime",
                                                                       "Remarks"});

/// The name of each instance's folder. Throws unless all have one of their own.
std::vector<std::string> qoblibNames(const Plan &plan);

/// A folder for each instance with a solution. Each configuration is a submission, and has a folder
/// of its own if there are several. `modelOf` gives the model of a job's row, if it can.
std::vector<OutputFile> qoblibFiles(const Request &request, const Plan &plan, const Rows &rows,
                                    const std::function<std::optional<Model>(size_t job)> &modelOf,
                                    const WarningHandler &warn);

} // namespace qopt::studies
