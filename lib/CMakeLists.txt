# SPDX-License-Identifier: GPL-3.0-or-later
# The array half, which needs no GNU Radio.
add_library(wiretap-arrays OBJECT
    channel/antenna_paths.cc
    channel/channel.cc
    channel/precoder.cc
    monitors/error_count.cc
    monitors/failure_watch.cc
    monitors/gain_check.cc
    monitors/leakage_meter.cc
    monitors/link_diagnosis.cc
    runtime/batch_decoder.cc
    runtime/random_source.cc
    theory/binary_channel.cc
    theory/density_evolution.cc
    theory/level_channels.cc
    theory/secrecy_bound.cc)
target_include_directories(wiretap-arrays SYSTEM PRIVATE ${BOOST_MATH_INCLUDE_DIR})
target_link_libraries(wiretap-arrays PUBLIC wiretap-coding sodium Threads::Threads)
if(NOT with_blocks)
    return()
endif()

add_library(wiretap-modem OBJECT
    modem/air_model.cc
    modem/band_meter.cc
    modem/beam_shaper.cc
    modem/burst_format.cc
    modem/channel_fit.cc
    modem/echo_estimator.cc
    modem/equaliser.cc
    modem/evidence_recorder.cc
    modem/fading_tracker.cc
    modem/frame_demodulator.cc
    modem/frame_finder.cc
    modem/frequency_estimator.cc
    modem/gain_estimator.cc
    modem/gain_tracker.cc
    modem/power_meter.cc
    modem/search_steps.cc
    modem/signal_lock.cc
    modem/sounding.cc
    modem/sounding_finder.cc
    modem/sync_detector.cc
    modem/timing_estimator.cc
    modem/tone_canceller.cc
    modem/tuner.cc
    modem/vector_math.cc)
target_link_libraries(wiretap-modem PUBLIC wiretap-arrays gnuradio::gnuradio-fft Volk::volk)

# A wheel has no place for a shared library.
if(SKBUILD)
    set(kind STATIC)
else()
    set(kind SHARED)
endif()
add_library(gnuradio-wiretap ${kind}
    blocks/air_impl.cc
    blocks/antennas_impl.cc
    blocks/beamformer_impl.cc
    blocks/ber_sink_impl.cc
    blocks/channel_splitter_impl.cc
    blocks/decoder_impl.cc
    blocks/encoder_impl.cc
    blocks/frame_block.cc
    blocks/framer_impl.cc
    blocks/leakage_sink_impl.cc
    blocks/mapper_impl.cc
    blocks/power_probe_impl.cc
    blocks/queued_block.cc
    blocks/sample_queues_impl.cc
    blocks/soft_decoder_impl.cc
    blocks/synchroniser_impl.cc)
target_link_libraries(gnuradio-wiretap
    PUBLIC gnuradio::gnuradio-runtime PRIVATE wiretap-arrays wiretap-modem)
target_include_directories(gnuradio-wiretap PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
# Most of a block's compile time is GNU Radio's headers, which these units read once.
set_target_properties(gnuradio-wiretap PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_compile_features(gnuradio-wiretap PUBLIC cxx_std_17)
if(NOT SKBUILD)
    install(TARGETS gnuradio-wiretap EXPORT gnuradio-wiretapTargets)
endif()
