// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "habits.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>

namespace mock
{

/// How far a process has got on the air, in seconds. One that has died holds nobody up.
struct mark {
    bool is_before(double moment) const
    {
        const pid_t holder = owner;
        return holder != 0 && time < moment && kill(holder, 0) == 0;
    }

    std::atomic<pid_t> owner;
    std::atomic<double> time;
};

/// What one antenna radiates. Sample n is on the air at the time n / rate.
struct emission {
    static constexpr int64_t length = 1 << 23;

    void put(int64_t index, sample value) { slots[index % length] = {value, index}; }

    sample at(int64_t index) const
    {
        const slot& found = slots[index % length];
        return found.index == index ? found.value : 0;
    }

    /// Between samples, by a sinc in a Hann window.
    sample between(long double position) const
    {
        constexpr int reach = 10;
        const auto before = int64_t(position);
        const auto fraction = double(position - before);
        if (fraction < 1e-6)
            return at(before);
        sample sum = 0;
        for (int tap = 1 - reach; tap <= reach; ++tap) {
            if (const sample value = at(before + tap); value != sample(0)) {
                const double angle = M_PI * (tap - fraction);
                sum += value * float(std::sin(angle) / angle * (1 + std::cos(angle / reach)) / 2);
            }
        }
        return sum;
    }

    struct slot {
        sample value;
        int64_t index; // tells a sample from that of an earlier turn of the ring
    };

    double rate; // 0 until something is sent
    double frequency;
    std::array<slot, length> slots;
};

/// One sender's antennas, in memory that is shared through a sparse file; private without a path.
class air
{
public:
    explicit air(const std::string& path)
    {
        const int file =
            path.empty() ? memfd_create("air", 0) : open(path.c_str(), O_RDWR | O_CREAT, 0600);
        if (file >= 0 && ftruncate(file, bytes) == 0)
            d_memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        if (file >= 0)
            close(file);
        if (d_memory == MAP_FAILED)
            throw std::runtime_error("cannot map the air at " + path);
    }

    air(const air&) = delete;
    air& operator=(const air&) = delete;
    ~air() { munmap(d_memory, bytes); }

    emission& operator[](size_t channel) { return shared().antennas.at(channel); }

    /// The end of what has been written of a burst that is not over.
    mark& sender() { return shared().sender; }

    /// Gives a receiver the mark for how far it has read.
    mark& join(double time)
    {
        for (mark& one : shared().receivers) {
            pid_t last = one.owner;
            if ((last == 0 || kill(last, 0) != 0) &&
                one.owner.compare_exchange_strong(last, getpid())) {
                one.time = time;
                return one;
            }
        }
        throw std::runtime_error("the air has no room for another receiver");
    }

    bool is_unread_before(double time)
    {
        return std::any_of(shared().receivers.begin(), shared().receivers.end(),
                           [time](const mark& one) { return one.is_before(time); });
    }

private:
    struct layout {
        mark sender;
        std::array<mark, 64> receivers;
        std::array<emission, most_channels> antennas;
    };

    layout& shared() { return *static_cast<layout*>(d_memory); }

    static constexpr size_t bytes = sizeof(layout);
    void* d_memory = MAP_FAILED;
};

} // namespace mock
