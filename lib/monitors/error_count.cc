// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wiretap/error_count.h>

#include <boost/math/special_functions/beta.hpp>

#include <algorithm>

namespace gr::wiretap
{
namespace
{

/// A quantile of the mean of `count` values in [0, 1] and one more of size `extra`, under random
/// Dirichlet weights, by the beta distribution with the same two moments. With an extra 0 for the
/// lower end and an extra 1 for the upper, values of 0 or 1 give exactly Clopper-Pearson.
double quantile_of_mean(double count, double sum, double squares, double extra, double quantile)
{
    const double mean = (sum + extra) / (count + 1);
    const double variance = ((squares + extra * extra) / (count + 1) - mean * mean) / (count + 2);
    if (!(variance > 0) || mean <= 0 || mean >= 1)
        return mean;
    const double size = mean * (1 - mean) / variance - 1;
    // Boost is slow on very large shapes, where the normal curve is as good.
    if (mean * size > 1e6 && (1 - mean) * size > 1e6)
        return mean + std::copysign(1.959964 * std::sqrt(variance), quantile - 0.5);
    return boost::math::ibeta_inv(mean * size, (1 - mean) * size, quantile);
}

std::pair<double, double> interval(double count, double sum, double squares, double worst)
{
    if (count == 0)
        return {0, 1};
    return {std::min(sum / count, quantile_of_mean(count, sum, squares, 0, 0.025)),
            std::max(sum / count, quantile_of_mean(count, sum, squares, worst, 0.975))};
}

} // namespace

void error_count::add_frame(const uint8_t* sent, const uint8_t* decoded)
{
    uint32_t wrong = 0;
    for (size_t i = 0, bits = frame_bits; i < bits; ++i)
        wrong += uint32_t(sent[i] != decoded[i]);
    *this = *this +
            error_count{frame_bits, 1, uint64_t(wrong > 0), wrong, uint64_t(wrong) * wrong, wrong};
}

error_count error_count::operator+(const error_count& other) const
{
    return {std::max(frame_bits, other.frame_bits), frames + other.frames,
            frame_errors + other.frame_errors,      bit_errors + other.bit_errors,
            squared_errors + other.squared_errors,  std::max(worst_frame, other.worst_frame)};
}

double error_count::ber() const
{
    return frames > 0 ? double(bit_errors) / double(frames) / double(frame_bits) : NAN;
}

double error_count::fer() const { return frames > 0 ? double(frame_errors) / double(frames) : NAN; }

std::pair<double, double> error_count::ber_interval() const
{
    // The next frame lost may be as bad as a guess, even if none so far was.
    const auto bits = double(frame_bits);
    const double worst = frame_bits > 1 ? std::max(0.5, double(worst_frame) / bits) : 1;
    return interval(double(frames), double(bit_errors) / bits, double(squared_errors) / bits / bits,
                    worst);
}

std::pair<double, double> error_count::fer_interval() const
{
    return interval(double(frames), double(frame_errors), double(frame_errors), 1);
}

} // namespace gr::wiretap
