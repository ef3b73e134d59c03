// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>

#include <mutex>
#include <utility>

namespace gr::wiretap
{

/// A hierarchical block that may have message ports. GNU Radio counts such a block among its own
/// parts, so a call that it hands on to all of them would come back for ever.
class station : public gr::hier_block2
{
public:
    station(const std::string& name, const io_signature::sptr& in, const io_signature::sptr& out)
        : gr::hier_block2(name, in, out)
    {
    }

    void set_log_level(const std::string& level) override
    {
        once([&] {
            d_logger->set_level(level);
            hier_block2::set_log_level(level);
        });
    }

    std::string log_level() override { return d_logger->get_string_level(); }

    void set_processor_affinity(const std::vector<int>& cores) override
    {
        once([&] {
            hier_block2::set_processor_affinity(cores);
            d_cores = cores;
        });
    }

    void unset_processor_affinity() override
    {
        once([&] {
            hier_block2::unset_processor_affinity();
            d_cores.clear();
        });
    }

    std::vector<int> processor_affinity() override
    {
        const std::lock_guard lock(d_calls);
        return d_cores;
    }

private:
    template <class Call>
    void once(Call call)
    {
        const std::lock_guard lock(d_calls);
        if (std::exchange(d_is_calling, true))
            return;
        try {
            call();
        } catch (...) {
            d_is_calling = false;
            throw;
        }
        d_is_calling = false;
    }

    std::recursive_mutex d_calls;
    bool d_is_calling = false;
    std::vector<int> d_cores;
};

} // namespace gr::wiretap
