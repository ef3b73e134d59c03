// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "long_fft.h"

namespace gr::wiretap
{

/// Takes steady tones out of a frame: interferers, the sender's carrier leak and the receiver's DC.
///
/// A tone is a e^(j w k), with a and w unknown. One that stands out of the signal's spectrum is
/// fitted to all L symbols of the frame, with the signal as noise: that leaves a with an error of
/// Es / L. The n known symbols measure what is left with an error of N0 / n, and the two are
/// weighed by those variances. They also show tones that are too weak to stand out of the signal.
class tone_canceller
{
public:
    struct tone {
        double frequency; ///< radians per symbol, from the carrier
        sample amplitude;
    };

    /// A frame has so many samples, with its margins.
    tone_canceller(int samples, int sps);

    /// The receiver's DC is at this frequency, and its mean is
    /// removed.
    void begin_frame(double dc_frequency);
    /// Starts a frame that has nothing to do with the last.
    void forget() { d_earlier = d_tones = {}; }
    /// Finds the tones that stand out of the frame's samples, and subtracts them.
    void cancel_strong(sample* samples);
    /// Looks for one more in `errors`, which belong to the symbols y at `positions`. True if found.
    bool find_weak(const std::vector<sample>& errors, const std::vector<int>& positions,
                   const sample* y, double noise, double negligible_power);
    /// Subtracts what is left of every tone from `errors`, and from y[first] to y[last - 1].
    /// `noise` is N0 / Es, `power` is Es, and `drift` is the timing's. Returns the degrees of
    /// freedom that it took.
    double refine(std::vector<sample>& errors, const std::vector<int>& positions, double noise,
                  double power, double drift, sample* y, int first, int last);

    /// Those found in this frame, without the DC.
    const std::vector<tone>& tones() const { return d_tones; }

private:
    static constexpr size_t most_tones = 24;

    /// The periodogram of the FFT's input, into d_power.
    void transform();
    /// Refines the frequency, and then subtracts the tone.
    tone subtract(double frequency, sample* samples);
    void add(const tone& one, float sign, sample* samples);

    int d_samples;
    int d_sps;
    int d_bins;
    long_fft d_fft;
    double d_dc_frequency = 0;
    std::vector<tone> d_tones;
    std::vector<tone> d_earlier; ///< the last frame's
    size_t d_strong = 0;         ///< how many of them were found among the samples
    std::vector<float> d_power;
    std::vector<sample> d_work;
};

} // namespace gr::wiretap
