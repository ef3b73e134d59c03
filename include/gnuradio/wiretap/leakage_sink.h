// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wiretap/api.h>
#include <gnuradio/wiretap/code.h>
#include <gnuradio/wiretap/fading.h>

#include <functional>
#include <map>
#include <string>

namespace gr::wiretap
{

/// Fractions of K, for uniformly random messages. The bounds are NaN before the first frame.
struct leakage {
    double estimate; ///< the paper's figure; not a bound
    double lower;
    double upper;
    double lower_error; ///< Monte-Carlo standard error
    double upper_error;
    uint64_t frames;
};

/*!
 * \brief Measures what Eve learns, from labels (input 0), her samples and optionally her gains.
 *
 * Publishes a dictionary on the message port "leakage". The port "snr_db" takes Eve's SNR.
 */
class WIRETAP_API leakage_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<leakage_sink>;

    /// For an Eve at this SNR: "estimate", or else "secrecy_bits" and what goes with it. Empty
    /// where there is none. `faded` is whether any gain so far had a magnitude other than one.
    using promise = std::function<std::map<std::string, double>(double snr_db, bool faded)>;

    /// The channel to which the gains are held.
    struct channel_model {
        std::string name;
        fading law;
        bool is_stated;  ///< if not, it applies only once the gains fade
        bool any_linear; ///< any gains fit that add no energy to a frame
        promise figures;
    };

    static sptr make(const code& code, double snr_db, channel_model channel);
    /// Gains that fade give no bound for a secret code. For other codes, `estimate` comes from
    /// density evolution if they are independent Rayleigh gains, and from the frames if not.
    static sptr make(const code& code, double snr_db);

    /// Throws for a secret code, to which these numbers do not apply.
    virtual wiretap::leakage leakage() const = 0;
    /// -log2 of a secret code's bound, per frame. Throws for other codes, and with the reason
    /// where the samples or the gains contradict what the bound assumes.
    virtual double secrecy_bits() const = 0;

    /// A new SNR starts the measurement again, from the frame whose noise first shows it.
    virtual void set_snr_db(double snr_db) = 0;
    virtual double snr_db() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::wiretap
