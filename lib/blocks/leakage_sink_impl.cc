// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_block.h"
#include "messages.h"
#include "monitors/gain_check.h"
#include "monitors/leakage_meter.h"
#include "monitors/noise_meter.h"
#include "monitors/snr_change.h"
#include "theory/density_evolution.h"
#include "theory/secrecy_bound.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/wiretap/leakage_sink.h>
#include <spdlog/fmt/fmt.h>

#include <cfloat>
#include <mutex>
#include <utility>

namespace gr::wiretap
{

class leakage_sink_impl : public leakage_sink, public frame_block
{
public:
    leakage_sink_impl(const layout::sptr& code, double snr_db, channel_model channel)
        : gr::block("wiretap_leakage_sink",
                    io_signature::makev(2, 3, {1, sizeof(gr_complex), sizeof(gr_complex)}),
                    io_signature::make(0, 0, 0)),
          frame_block({code->length, code->spec.block_length, code->spec.block_length}, 0),
          d_code(code),
          d_channel(std::move(channel)),
          d_meter(code),
          d_noise(code),
          d_gains(d_channel.law, d_channel.any_linear, code->spec.block_length),
          d_change(code->length),
          d_snr_db(checked_snr(snr_db))
    {
        require(code->hash || !code->spec.hash, "an unhashed code hides nothing by itself");
        message_port_register_out(d_port);
        on_snr_message(*this, "snr_db", *d_logger, [this](double snr) { set_snr_db(snr); });
    }

    wiretap::leakage leakage() const override
    {
        require(!d_code->hash, "the three leakage numbers do not apply to a secret code; ask for "
                               "secrecy_bits");
        return leakage_of(snapshot());
    }

    double secrecy_bits() const override
    {
        require(bool(d_code->hash),
                "this code has no hash, so it has no bound for any message; ask for its leakage");
        const state now = snapshot();
        require(now.objection.empty(), "there is no bound: ", now.objection);
        const figures found = figures_for(now.eve);
        require(!found.empty(), "a secret code has no bound for the channel ", d_channel.name);
        return found.at("secrecy_bits");
    }

    void set_snr_db(double snr_db) override
    {
        const std::lock_guard lock(d_mutex);
        if (checked_snr(snr_db) == d_snr_db)
            return;
        d_change.expect(d_snr_db);
        if (!d_wrong_snr.empty() && std::abs(d_noise.snr_db() - snr_db) > 1)
            d_change.expect(d_noise.snr_db());
        d_snr_db = snr_db;
        restart();
    }

    double snr_db() const override { return snapshot().eve.first; }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_gains = {d_channel.law, d_channel.any_linear, d_code->spec.block_length};
        d_warned_of_gains = false;
        restart();
    }

    bool stop() override
    {
        {
            const std::lock_guard lock(d_mutex);
            if (d_old_frames > 0 && d_new_frames == 0)
                warn_of_snr(still_old());
        }
        return frame_block::stop();
    }

private:
    using eavesdropper = std::pair<double, bool>; ///< SNR in dB, and whether it fades
    using figures = std::map<std::string, double>;

    struct state {
        eavesdropper eve;
        std::string objection; ///< why the figures are void; empty if they hold
        bool gains_fit;
        double frames_per_fade;
        running_mean lower;
        running_mean upper;
        running_mean estimate;
    };

    static constexpr uint64_t patience = 4096; ///< frames at a former SNR, before a warning

    void restart()
    {
        d_meter.reset();
        d_noise.reset();
        d_wrong_snr.clear();
        d_warned_of_snr = false;
        d_old_frames = d_new_frames = 0;
    }

    bool gains_fit() const
    {
        return d_gains.misfit().empty() || !(d_channel.is_stated || d_gains.faded());
    }

    std::string wrong_gains() const
    {
        return fmt::format("Eve's gains do not follow the channel {}: {}. State her true channel",
                           d_channel.name, d_gains.misfit());
    }

    std::string still_old() const
    {
        return fmt::format("Eve's samples do not yet show the new SNR of {:g} dB", d_snr_db);
    }

    state snapshot() const
    {
        const std::lock_guard lock(d_mutex);
        std::string objection = d_code->hash && !gains_fit() ? wrong_gains() : d_wrong_snr;
        if (objection.empty() && d_old_frames > 0 &&
            (d_new_frames == 0 || (d_code->hash && d_change.may_be_above(d_snr_db))))
            objection = still_old();
        return {{d_snr_db, d_gains.faded()}, objection,       gains_fit(),
                d_gains.frames_per_fade(),   d_meter.lower(), d_meter.upper(),
                d_meter.estimate()};
    }

    /// A figure is slow, so the last one is kept.
    figures figures_for(const eavesdropper& eve) const
    {
        const std::lock_guard lock(d_figure_mutex);
        if (d_figures_of != eve) {
            d_figures = d_channel.figures(eve.first, eve.second);
            d_figures_of = eve;
        }
        return d_figures;
    }

    wiretap::leakage leakage_of(const state& now) const
    {
        const auto error = [&](const running_mean& bound) {
            if (now.frames_per_fade <= 1)
                return bound.error();
            // The scatter of a few fades may miss the next one altogether.
            const double fades = std::max(double(bound.count()) / now.frames_per_fade, 1.0);
            return std::hypot(std::sqrt(bound.variance() / fades), 1 / (fades + 1));
        };
        const figures computed = now.gains_fit ? figures_for(now.eve) : figures{};
        return {computed.empty() ? std::max(now.estimate.mean(), 0.0) : computed.at("estimate"),
                std::clamp(now.lower.mean(), 0.0, 1.0),
                std::clamp(now.upper.mean(), 0.0, 1.0),
                error(now.lower),
                error(now.upper),
                now.upper.count()};
    }

    void check_frame(int port, const uint8_t* bytes) const override
    {
        if (port == 0)
            check_labels(*d_code, bytes);
    }

    void warn_of_snr(const std::string& reason)
    {
        if (!std::exchange(d_warned_of_snr, true) && !(d_code->hash && d_warned_of_gains))
            d_logger->warn("the figures are void: {}", reason);
    }

    /// The leakage bounds hold for any gains, but delta only for those of its channel.
    void check_gains(const gr_complex* gain)
    {
        d_gains.add(gain);
        if (gains_fit() || std::exchange(d_warned_of_gains, true))
            return;
        if (d_code->hash && !d_warned_of_snr)
            d_logger->warn("the figures are void: {}", wrong_gains());
        else if (!d_code->hash && d_channel.is_stated && gain != nullptr)
            d_logger->warn("the figures are for the gains that arrive: {}", wrong_gains());
    }

    /// Returns whether the frame counts. Too much noise voids the figures as too little does,
    /// since it may be an echo or a fade, which Eve can use.
    bool check_noise(double power)
    {
        if (!std::isfinite(power))
            return false;
        if (d_change.precedes(power, d_snr_db)) {
            d_meter.reset();
            d_noise.reset();
            d_old_frames += std::exchange(d_new_frames, 0) + 1;
            if (d_old_frames > patience)
                warn_of_snr(still_old());
            return false;
        }
        ++d_new_frames;
        d_noise.add(power);
        const double above_db = d_code->hash ? 0.01 : 0.2; // delta loses bits with each 0.01 dB
        const auto found = d_noise.snr_outside(d_snr_db - 0.2, d_snr_db + above_db);
        if (found && d_wrong_snr.empty()) {
            d_wrong_snr = fmt::format("Eve's samples show an SNR of about {:.2f} dB, not {:g} dB. "
                                      "Set her true SNR, and connect h if her channel fades",
                                      *found, d_snr_db);
            warn_of_snr(d_wrong_snr);
        }
        return true;
    }

    void process(int frames, gr_vector_const_void_star& in, gr_vector_void_star& /*out*/) override
    {
        const ptrdiff_t symbols = d_code->spec.block_length;
        for (ptrdiff_t f = 0; f < frames; ++f) {
            const auto* labels = static_cast<const uint8_t*>(in[0]) + f * d_code->length;
            const auto* z = static_cast<const gr_complex*>(in[1]) + f * symbols;
            const auto* gain =
                in.size() > 2 ? static_cast<const gr_complex*>(in[2]) + f * symbols : nullptr;
            const std::lock_guard lock(d_mutex);
            check_gains(gain);
            if (check_noise(d_noise.power(labels, z, gain)) && !d_code->hash) {
                d_meter.clip_by_gains(d_gains.faded() &&
                                      (d_channel.law.coherence > 1 || !gains_fit()));
                d_meter.add(labels, z, gain, d_snr_db);
            }
        }
        if (!pmt::is_null(message_subscribers(d_port)))
            publish();
    }

    void publish()
    {
        const state now = snapshot();
        report message;
        message.real("snr_db", now.eve.first);
        if (!d_code->hash) {
            const wiretap::leakage found = leakage_of(now);
            message.real("estimate", found.estimate)
                .real("lower", found.lower)
                .real("upper", found.upper)
                .real("lower_error", found.lower_error)
                .real("upper_error", found.upper_error)
                .count("frames", found.frames);
        } else {
            figures found = now.objection.empty() ? figures_for(now.eve) : figures{};
            const double bits = found["secrecy_bits"]; // 0 promises nothing
            for (const auto& [name, value] : found)
                message.real(name.c_str(), value);
            message.real("delta", std::max(std::exp2(-bits), DBL_MIN));
        }
        if (!now.objection.empty())
            message.text("void", now.objection);
        message_port_pub(d_port, message.dictionary());
    }

    const pmt::pmt_t d_port = pmt::intern("leakage");
    layout::sptr d_code;
    channel_model d_channel;

    mutable std::mutex d_mutex;
    leakage_meter d_meter;
    noise_meter d_noise;
    gain_check d_gains;
    snr_change d_change;
    double d_snr_db;
    uint64_t d_old_frames = 0; ///< since the SNR was set, before and after the noise showed it
    uint64_t d_new_frames = 0;
    std::string d_wrong_snr;
    bool d_warned_of_snr = false;
    bool d_warned_of_gains = false;

    mutable std::mutex d_figure_mutex;
    mutable std::optional<eavesdropper> d_figures_of;
    mutable figures d_figures;
};

leakage_sink::sptr leakage_sink::make(const code& code, double snr_db)
{
    const auto figures =
        [checked = layout::make(code)](double snr, bool faded) -> std::map<std::string, double> {
        if (const auto& hash = checked->spec.hash)
            return {{"secrecy_bits", wiretap::secrecy_bits(checked->length, checked->random_bits,
                                                           snr, hash->energy_cap)}};
        return {{"estimate", leakage_estimate(*checked, snr, {faded, 1, {}})}};
    };
    channel_model presumed{};
    presumed.law.fades = !code.hash;
    presumed.name = presumed.law.fades ? "rayleigh" : "awgn";
    presumed.figures = figures;
    return make(code, snr_db, std::move(presumed));
}

leakage_sink::sptr leakage_sink::make(const code& code, double snr_db, channel_model channel)
{
    return gnuradio::make_block_sptr<leakage_sink_impl>(layout::make(code), snr_db,
                                                        std::move(channel));
}

} // namespace gr::wiretap
