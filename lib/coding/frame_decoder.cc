// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

namespace gr::wiretap
{

frame_decoder::frame_decoder(const layout::sptr& code)
    : d_code(code),
      d_received(code),
      d_search(code, code->decoder_trees),
      d_reader(code),
      d_frame(code->frame_words())
{
}

decoded frame_decoder::decode(const std::complex<float>* y, const std::complex<float>* gain,
                              double snr_db, const decoding_plan& plan, uint8_t* message, int tried,
                              list_account* account)
{
    d_received.load(y, gain);
    if (!d_received.finite()) {
        std::fill_n(message, d_code->spec.message_bits, 0);
        return {false, snr_db};
    }
    if (std::isnan(snr_db))
        snr_db = d_received.estimate_snr_db();
    if (plan.exact())
        d_search.demap_exact(d_received.at(snr_db));
    else
        d_search.demap_fixed(d_received.at(snr_db), d_received.units_per_nat(snr_db));

    decoded result{false, snr_db};
    for (int list_size = plan.after(tried); !result.denied;) {
        if (account != nullptr)
            account->spend(list_size);
        const auto [passed, margin, lead] = try_list(list_size, plan.exact());
        result.ok = passed && !d_received.silent();
        if (list_size == plan.last() || (passed && plan.trusts(list_size, margin, lead)))
            break;
        list_size = plan.after(list_size);
        result.denied = account != nullptr && !account->affords(list_size);
    }
    d_reader.write(message);
    return result;
}

/// Leaves the reader with the likeliest survivor that passes the CRC, or else with the likeliest.
frame_decoder::outcome frame_decoder::try_list(int list_size, bool exact)
{
    const word* cosets = d_code->frozen_codeword.data();
    if (list_size == 1 && !exact) {
        const float margin = d_search.run_single(cosets, d_frame.data());
        return {d_reader.read(d_frame.data()), margin, 0};
    }
    const int survivors = d_search.run_list(cosets, list_size);
    for (int rank = 0; rank < survivors; ++rank) {
        d_search.survivor(rank, d_frame.data());
        if (d_reader.read(d_frame.data()))
            return {true, d_search.margin(),
                    d_search.metric(survivors - 1) - d_search.metric(rank)};
    }
    d_search.survivor(0, d_frame.data());
    return {d_reader.read(d_frame.data()), 0, 0};
}

} // namespace gr::wiretap
