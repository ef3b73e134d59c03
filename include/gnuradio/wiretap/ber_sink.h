#pragma once

#include <gnuradio/block.h>
#include <gnuradio/wiretap/api.h>
#include <gnuradio/wiretap/code.h>
#include <gnuradio/wiretap/error_count.h>

namespace gr::wiretap
{

/*!
 * \brief Compares sent bits (input 0) with decoded bits (input 1), frame by frame.
 *
 * Publishes the counts as a dictionary on the message port "errors".
 */
class WIRETAP_API ber_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_sink>;

    static sptr make(const code& code);

    virtual error_count errors() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::wiretap
