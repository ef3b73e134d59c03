// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::wiretap
{

/// The mean of independent values, and its standard error.
class running_mean
{
public:
    void add(double value)
    {
        const double change = value - d_mean;
        d_mean += change / double(++d_count);
        d_scatter += change * (value - d_mean);
    }
    uint64_t count() const { return d_count; }
    double mean() const { return d_count > 0 ? d_mean : NAN; }
    double variance() const { return d_count > 1 ? d_scatter / double(d_count - 1) : NAN; }
    double error() const { return std::sqrt(variance() / double(d_count)); }

private:
    uint64_t d_count = 0;
    double d_mean = 0;
    double d_scatter = 0;
};

} // namespace gr::wiretap
