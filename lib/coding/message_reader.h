// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "layout.h"

#include <algorithm>

namespace gr::wiretap
{

/// Takes the message out of a frame's packed codewords.
class message_reader
{
public:
    explicit message_reader(layout::sptr code)
        : d_code(std::move(code)),
          d_message(packed_buffer(d_code->spec.message_bits + d_code->spec.crc_bits)),
          d_random(packed_buffer(d_code->random_bits)),
          d_mask(d_message.size())
    {
    }

    /// True if the CRC passes. The codewords are overwritten.
    bool read(word* codewords)
    {
        const layout& code = *d_code;
        const auto gather = active_kernels().gather;
        code.transform(codewords);
        gather(codewords, code.message_mask.data(), code.frame_words(), d_message.data());
        if (code.hash)
            gather(codewords, code.random_mask.data(), code.frame_words(), d_random.data());
        return code.checksum(d_message.data(), d_random.data()) ==
               read_field(d_message.data(), code.spec.message_bits, code.spec.crc_bits);
    }

    /// Whether the message and CRC that were read are all zeros, which pass any CRC.
    bool read_zeros() const
    {
        return std::all_of(d_message.begin(), d_message.end(), [](word bits) { return bits == 0; });
    }

    /// Once after each read: writes one bit to each byte.
    void write(uint8_t* message)
    {
        if (d_code->hash)
            d_code->hash->apply(d_random.data(), d_mask.data(), d_message.data());
        unpack(d_message.data(), d_code->spec.message_bits, message);
    }

private:
    layout::sptr d_code;
    std::vector<word> d_message;
    std::vector<word> d_random;
    std::vector<word> d_mask;
};

} // namespace gr::wiretap
