// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_diagnosis.h"

#include "channel/channel.h"
#include "coding/frame_decoder.h"
#include "coding/modulator.h"
#include "runtime/stream_encoder.h"

#include <algorithm>
#include <iomanip>

namespace gr::wiretap
{
namespace
{

using sample = std::complex<float>;
using samples = std::vector<sample>;

constexpr int near_shift = 8;              // a filter's delay, tried together with every phase
constexpr int phases = 72;                 // 5 degrees apart
constexpr int64_t trial_symbols = 1 << 26; // a second or so of decoding
constexpr double highest_snr_db = 70;
constexpr decoder_options one_path{1, true, false};

template <class... Parts>
std::string words(const Parts&... parts)
{
    std::ostringstream text;
    ((text << std::fixed << std::setprecision(1)) << ... << parts);
    return text.str();
}

double median(std::vector<double> values)
{
    values.erase(
        std::remove_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }),
        values.end());
    std::sort(values.begin(), values.end());
    return values.empty() ? NAN : values[values.size() / 2];
}

/// The mean of |x|^(2 order).
double moment(const samples& values, int order)
{
    double sum = 0;
    for (const sample x : values)
        sum += std::pow(double(std::norm(x)), order);
    return sum / double(values.size());
}

double kurtosis(const samples& values)
{
    return moment(values, 2) / std::pow(moment(values, 1), 2);
}

/// So many of the frames pass a CRC by chance less than once in a million trials.
int convincing_passes(int frames, int crc_bits)
{
    double chance = 1;
    for (int passes = 1; passes <= frames; ++passes) {
        chance *= std::ldexp(double(frames - passes + 1) / passes, -crc_bits);
        if (chance < 1e-6)
            return passes;
    }
    return frames + 1;
}

/// Gives term k of the sequence 0, 1, -1, 2, -2 and so on.
int outwards(int k) { return k % 2 == 0 ? -k / 2 : (k + 1) / 2; }

/// What may have happened to the samples.
struct fault {
    int delay = 0;
    sample factor = 1;
    bool delays_gains = true;
};

class investigation
{
public:
    investigation(const layout::sptr& code, const failed_frames& frames)
        : d_code(code),
          d_given(frames),
          d_symbols(code->spec.block_length),
          d_frames(int(frames.snr_db.size())),
          d_convincing(convincing_passes(d_frames - 1, code->spec.crc_bits)),
          d_stated(median(frames.snr_db)),
          d_decoder(code),
          d_message(code->spec.message_bits),
          d_frame(d_symbols)
    {
    }

    diagnosis run()
    {
        const double power = moment(d_given.y, 1);
        if (!std::isfinite(power) || power == 0)
            return {words("the samples are ", power == 0 ? "all zero" : "not finite",
                          ". Check the blocks before the decoder")};
        make_own_frames();
        d_needed = snr_needed();
        d_measured = d_given.snr_is_measured ? d_stated : measured_snr();
        const bool agrees = std::abs(d_measured - d_stated) < 2.5;
        if (agrees && d_stated < d_needed - 1.5)
            return {};
        d_trial_snr = d_stated > d_needed ? d_stated : d_needed + 1;
        if (undoes({})) {
            if (agrees || std::isnan(d_stated))
                return {};
            return {words("the decoder's SNR is set to ", d_stated, " dB, and the samples show ",
                          d_measured, " dB. Set that SNR, or None to have it estimated")};
        }
        const double gain = std::sqrt(power / moment(own_samples(d_trial_snr), 1));
        const bool gain_is_off = std::abs(20 * std::log10(gain)) > 0.5;
        if (const auto found = search(gain_is_off ? float(gain) : 1))
            return describe(*found);
        return without_cure(agrees, gain);
    }

private:
    const sample* gains_at(ptrdiff_t start) const
    {
        return d_given.gain.empty() ? nullptr : d_given.gain.data() + start;
    }

    bool passes(const sample* y, const sample* gain, double snr_db)
    {
        const decoding_plan plan(*d_code, one_path);
        return d_decoder.load(y, gain, snr_db, plan).decode(plan, d_message.data()).ok;
    }

    void make_own_frames()
    {
        stream_encoder encoder(d_code, 0);
        const random_source source(1, random_source::purpose::encoder);
        std::vector<uint8_t> labels(d_code->length);
        d_own.resize(d_given.y.size());
        for (int f = 0; f < d_frames; ++f) {
            source.fill(f, d_message.data(), d_message.size());
            for (uint8_t& bit : d_message)
                bit &= 1;
            encoder.encode(d_message.data(), labels.data());
            modulate(*d_code, labels.data(), d_own.data() + f * d_symbols);
        }
        for (size_t j = 0; j < d_given.gain.size(); ++j)
            d_own[j] *= d_given.gain[j];
    }

    samples own_samples(double snr_db) const
    {
        samples y(d_own.size());
        channel(d_code->spec.qam, {}, 0).apply(d_own.data(), y.size(), snr_db, y.data(), nullptr);
        return y;
    }

    /// Finds the SNR at which one path decodes two frames in three.
    double snr_needed()
    {
        double low = -20;
        double high = highest_snr_db;
        while (high - low > 0.2) {
            const double middle = (low + high) / 2;
            const samples y = own_samples(middle);
            int good = 0;
            for (int f = 0; f < d_frames; ++f)
                good += int(passes(y.data() + f * d_symbols, gains_at(f * d_symbols), middle));
            (3 * good >= 2 * d_frames ? high : low) = middle;
        }
        return high;
    }

    double measured_snr() const
    {
        received_frame frame(d_code);
        std::vector<double> estimates;
        for (int f = 0; f < d_frames; ++f) {
            frame.load(d_given.y.data() + f * d_symbols, gains_at(f * d_symbols));
            estimates.push_back(frame.finite() ? frame.estimate_snr_db() : NAN);
        }
        return median(estimates);
    }

    /// Whether frames pass once the fault is undone. Gives up if the first three do not.
    bool undoes(const fault& tried)
    {
        const sample inverse = 1.0F / tried.factor;
        int good = 0;
        for (int f = 0; f < d_frames - 1 && d_budget > 0 && (f < 3 || good > 0); ++f) {
            const ptrdiff_t start = (f + int(tried.delay < 0)) * d_symbols + tried.delay;
            for (ptrdiff_t j = 0; j < d_symbols; ++j)
                d_frame[j] = d_given.y[start + j] * inverse;
            const sample* gain = gains_at(tried.delays_gains ? start : start - tried.delay);
            d_budget -= d_symbols;
            good += int(passes(d_frame.data(), gain, d_trial_snr));
            if (good >= d_convincing)
                return true;
        }
        return false;
    }

    std::optional<fault> try_delay(int delay, float gain)
    {
        if (undoes({delay}))
            return fault{delay};
        if (gain != 1 && undoes({delay, gain}))
            return fault{delay, gain};
        if (!d_given.gain.empty() && undoes({delay, 1, false}))
            return fault{delay, 1, false};
        return std::nullopt;
    }

    /// Several phases next to each other may do, and the middle one is the true one. Some codes
    /// also decode half a turn away.
    std::optional<fault> try_phases(int delay, float gain)
    {
        sample sum = 0;
        for (int k = 0; k < phases; ++k) {
            const sample turn = std::polar(1.0F, float(2 * M_PI * outwards(k) / phases));
            if ((sum * std::conj(turn)).real() >= 0.5F * std::abs(sum) &&
                undoes({delay, gain * turn}))
                sum += turn;
        }
        if (sum == 0.0F)
            return std::nullopt;
        return fault{delay, std::polar(gain, std::arg(sum))};
    }

    /// The likelier faults come first, in case the budget ends.
    std::optional<fault> search(float gain)
    {
        const int all = int(d_symbols);
        const int near = std::min(2 * near_shift + 1, all);
        std::optional<fault> found;
        for (int k = 0; k < near && !found; ++k)
            found = try_delay(outwards(k), gain);
        for (int k = 0; k < near && !found; ++k)
            found = try_phases(outwards(k), gain);
        for (int k = near; k < all && !found && d_budget > 0; ++k)
            found = try_delay(outwards(k), gain);
        return found;
    }

    diagnosis describe(const fault& found) const
    {
        std::string text;
        const auto add = [&](const std::string& part) {
            text += (text.empty() ? "" : "; and ") + part;
        };
        if (found.delay > 0)
            add(words("the samples have a delay of ", found.delay, ". Put a Skip Head of ",
                      found.delay, " before the decoder"));
        if (found.delay < 0)
            add(words("the samples have a delay of ", found.delay, ": they come ", -found.delay,
                      " early", found.delay == -3 ? ", as from the stock Channel Model" : "",
                      ". Put a Delay of ", -found.delay, " before the decoder"));
        if (found.factor != 1.0F) {
            const double degrees = std::arg(found.factor) * 180 / M_PI;
            const sample cure = 1.0F / found.factor;
            if (std::abs(std::abs(found.factor) - 1) > 0.01)
                add(words("the samples have a gain of about ",
                          20 * std::log10(std::abs(found.factor)), " dB"));
            if (std::abs(degrees) > 3)
                add(words("the phase is off by about ", std::lround(degrees), " degrees"));
            text += words(". Undo that with a Multiply Const of ", std::defaultfloat,
                          std::setprecision(3), cure.real(), std::showpos,
                          std::abs(degrees) > 3 ? cure.imag() : 0.0F, "j");
        }
        const bool only_late = found.factor == 1.0F && found.delays_gains;
        return {text + ". A Framer and a Synchroniser around the channel also cure it",
                only_late ? int((found.delay + d_symbols) % d_symbols) : 0};
    }

    diagnosis without_cure(bool agrees, double gain) const
    {
        const bool has_gains = !d_given.gain.empty();
        if (!has_gains && !d_given.snr_is_measured &&
            kurtosis(d_given.y) > 1.3 * kurtosis(own_samples(d_trial_snr)))
            return {"the samples fade, and the decoder has no gains. Connect the channel's h to "
                    "the decoder's second input"};
        if (d_measured > d_needed - 0.75 && d_given.some_decoded)
            return {words("the samples show ", d_measured,
                          " dB, which is enough, and some frames have passed. The samples do not "
                          "tell what spoils the others: look for hard decisions, as stock "
                          "equalisers make, for neighbouring symbols that fade together, or for "
                          "bursts of interference")};
        if (d_measured > d_needed - 0.75)
            return {words("the samples show ", d_measured,
                          " dB, which is enough, so the sender probably uses another code. Give "
                          "every block the same code")};
        if (d_given.snr_is_measured || (agrees && d_stated < d_needed))
            return {};
        return {words("the samples show an SNR of about ", d_measured, " dB",
                      std::isnan(d_stated) ? "" : words(", not ", d_stated, " dB"),
                      ", and this code needs about ", d_needed, " dB; their power is ",
                      20 * std::log10(gain),
                      " dB from what it should be. For Eve that is as meant. For Bob, raise the "
                      "channel's SNR, or look for ",
                      d_given.some_decoded ? "" : "another code at the sender, ",
                      "a frequency offset, "
                      "or ",
                      has_gains ? "the gains of another channel on the second input"
                                : "fading with h unconnected")};
    }

    layout::sptr d_code;
    const failed_frames& d_given;
    ptrdiff_t d_symbols;
    int d_frames;
    int d_convincing;
    double d_stated;
    double d_measured = NAN;
    double d_needed = NAN;
    double d_trial_snr = NAN;
    int64_t d_budget = trial_symbols;
    frame_decoder d_decoder;
    std::vector<uint8_t> d_message;
    samples d_frame;
    samples d_own; ///< noiseless, after the gains
};

} // namespace

diagnosis diagnose(const layout::sptr& code, const failed_frames& frames)
{
    return investigation(code, frames).run();
}

} // namespace gr::wiretap
