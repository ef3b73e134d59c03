id: wiretap_air
label: Wiretap Air
category: '[Wiretap]/Channel Models'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '15'
- id: sps
  label: Samples per symbol
  dtype: int
  default: '2'
- id: seed
  label: Seed
  dtype: raw
  default: None
  hide: ${ 'part' if seed is None else 'none' }
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: phase
  label: Phase (rad)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: delay
  label: Delay (symbols)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: frequency_offset
  label: Frequency offset (of the symbol rate)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: clock_ppm
  label: Clock offset (ppm)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: linewidth
  label: Phase noise linewidth (of the symbol rate)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: dc_db
  label: "DC (dB, or None)"
  dtype: raw
  default: None
  category: Faults
  hide: part
- id: echo_db
  label: "Echo (dB, or None)"
  dtype: raw
  default: None
  category: Faults
  hide: part
- id: echo_delay
  label: Echo delay (symbols)
  dtype: real
  default: '1'
  category: Faults
  hide: part
- id: echo_phase
  label: Echo phase (rad)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: dropout_interval
  label: Symbols between overflows (0 for none)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: dropout_length
  label: Symbols lost in an overflow
  dtype: real
  default: '100'
  category: Faults
  hide: part
- id: tones
  label: "Tones [(dB, frequency), ...]"
  dtype: raw
  default: '[]'
  category: Faults
  hide: part
- id: carrier_leak_db
  label: "Carrier leak (dB, or None)"
  dtype: raw
  default: None
  category: Faults
  hide: part
- id: echoes
  label: "More echoes [(dB, delay, phase), ...]"
  dtype: raw
  default: '[]'
  category: Faults
  hide: part
- id: iq_gain_db
  label: IQ gain imbalance (dB)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: iq_phase
  label: IQ phase imbalance (rad)
  dtype: real
  default: '0'
  category: Faults
  hide: part
- id: backoff_db
  label: "Amplifier back-off (dB, or None)"
  dtype: raw
  default: None
  category: Faults
  hide: part
- id: doppler
  label: Doppler shift (of the symbol rate)
  dtype: real
  default: '0'
  category: Faults
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
- id: snr_db
  domain: message
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ -200 <= snr_db <= 200  # an SNR is from -200 to 200 dB }"
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"
- "${ seed is None or (isinstance(seed, int) and 0 <= seed < 2**64)  # a seed is None, or a whole number from 0 }"
- "${ -150 <= gain_db <= 150  # the gain is from -150 to 150 dB }"
- "${ -1000 <= phase <= 1000  # the phase is from -1000 to 1000 rad }"
- "${ 0 <= delay <= 1e6  # the delay is from 0 to a million symbols }"
- "${ -0.5 <= frequency_offset <= 0.5  # the offset is at most half the symbol rate }"
- "${ -10000 <= clock_ppm <= 10000  # the offset is at most 10000 ppm }"
- "${ 0 <= linewidth <= 0.01  # the linewidth is from 0 to 0.01 }"
- "${ dc_db is None or -200 <= dc_db <= 60  # DC is None, or from -200 to 60 dB }"
- "${ echo_db is None or -200 <= echo_db <= -0.1  # an echo is None, or below 0 dB }"
- "${ 0 <= echo_delay <= 100  # the delay is from 0 to 100 symbols }"
- "${ -1000 <= echo_phase <= 1000  # the phase is from -1000 to 1000 rad }"
- "${ 0 <= dropout_interval <= 1e15  # the interval is not negative }"
- "${ 0 <= dropout_length <= 1e15  # the length is not negative }"
- "${ all(len(tone) == 2 and -200 <= tone[0] <= 60 for tone in tones)  # a tone is (dB, frequency), from -200 to 60 dB }"
- "${ max([0] + [abs(tone[-1]) for tone in tones]) <= sps / 2  # a tone lies within half the sample rate }"
- "${ carrier_leak_db is None or -200 <= carrier_leak_db <= 60  # the leak is None, or from -200 to 60 dB }"
- "${ all(len(echo) == 3 and -200 <= echo[0] <= -0.1 and abs(echo[1]) <= 100 and abs(echo[2]) <= 1000 for echo in echoes)  # an echo is (dB, delay, phase), below 0 dB and within 100 symbols }"
- "${ -20 <= iq_gain_db <= 20  # the imbalance is from -20 to 20 dB }"
- "${ -1 <= iq_phase <= 1  # the imbalance is from -1 to 1 rad }"
- "${ backoff_db is None or -20 <= backoff_db <= 100  # the back-off is None, or from -20 to 100 dB }"
- "${ 0 <= doppler <= 0.01  # the shift is from 0 to 0.01 }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.air(
        ${code}, ${snr_db}, ${sps},
        gain_db=${gain_db},
        phase=${phase},
        delay=${delay},
        frequency_offset=${frequency_offset},
        clock_ppm=${clock_ppm},
        linewidth=${linewidth},
        dc_db=${dc_db},
        echo_db=${echo_db},
        echo_delay=${echo_delay},
        echo_phase=${echo_phase},
        dropout_interval=${dropout_interval},
        dropout_length=${dropout_length},
        tones=${tones},
        carrier_leak_db=${carrier_leak_db},
        echoes=${echoes},
        iq_gain_db=${iq_gain_db},
        iq_phase=${iq_phase},
        backoff_db=${backoff_db},
        doppler=${doppler},
        seed=${seed})
  callbacks:
  - set_snr_db(${snr_db})

documentation: |-
  Stands in for two radios and the path between them. Put it between a framer or transmitter and a \
  synchroniser or receiver, with the same code. The Faults tab has what it does besides adding \
  noise.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  SNR (dB):
  The SNR of a symbol after the matched filter, from -200 to 200 dB. It can change while the \
  flowgraph runs.

  Samples per symbol:
  A whole number from 2 to 16, the same at both ends. The symbol rate is the sample rate divided \
  by this.

  Seed:
  None for fresh noise in every run, or a whole number from 0 to 2**64 - 1 that makes the run \
  repeatable.

  Gain (dB):
  The gain of the path, from -150 to 150 dB. It scales the noise too, so the SNR stays the same.

  Phase (rad):
  The carrier's phase at the start, from -1000 to 1000 rad.

  Delay (symbols):
  By how much the signal arrives late, from 0 to 1e6 symbols. It may be a fraction.

  Frequency offset (of the symbol rate):
  The carrier's offset in Hz divided by the symbol rate, from -0.5 to 0.5. The synchroniser \
  follows up to 0.06 either way.

  Clock offset (ppm):
  By how much the sender's sample clock is faster than the receiver's, from -10000 to 10000 ppm.

  Phase noise linewidth (of the symbol rate):
  The oscillators' linewidth in Hz divided by the symbol rate, from 0 to 0.01. The phase makes a \
  random walk; 0 keeps it still.

  DC (dB, or None):
  The power of a constant offset at the receiver, relative to the signal, from -200 to 60 dB. None \
  adds no offset.

  Echo (dB, or None):
  The power of a second path, relative to the direct one, from -200 to -0.1 dB. None adds no echo. \
  The two paths together keep the signal's power.

  Echo delay (symbols):
  By how much the echo follows the direct path, from 0 to 100 symbols. It may be a fraction.

  Echo phase (rad):
  The echo's phase, relative to the direct path, from -1000 to 1000 rad.

  Symbols between overflows (0 for none):
  The mean time between overflows, in which the receiver loses samples, from 0 to 1e15 symbols. \
  The times are random; 0 means no overflows.

  Symbols lost in an overflow:
  The mean length of what one overflow loses, from 0 to 1e15 symbols. The lengths are random.

  Tones [(dB, frequency), ...]:
  Steady interferers at the receiver, such as [(-3, 0.2), (-10, -0.31)]. Each has a power relative \
  to the signal, from -200 to 60 dB, and a frequency in Hz divided by the symbol rate, within half \
  the sample rate.

  Carrier leak (dB, or None):
  The power of the sender's unmodulated carrier, relative to the signal, from -200 to 60 dB. Unlike \
  DC, it moves with the frequency offset. None adds no leak.

  More echoes [(dB, delay, phase), ...]:
  Further paths, such as [(-13, 9.5, 1), (-16, -4, 0)]. Each has a power from -200 to -0.1 dB, a \
  delay from -100 to 100 symbols and a phase in rad, all relative to the direct path. All paths \
  together keep the signal's power.

  IQ gain imbalance (dB):
  The gain of the receiver's Q branch over that of its I branch, from -20 to 20 dB.

  IQ phase imbalance (rad):
  By how much the receiver's Q branch leans towards its I branch, from -1 to 1 rad.

  Amplifier back-off (dB, or None):
  How far the sender's amplifier saturates above the signal's mean power, from -20 to 100 dB, in \
  Rapp's model with p = 2. What it takes off that power lowers the SNR. None is a linear amplifier.

  Doppler shift (of the symbol rate):
  The largest shift in Hz divided by the symbol rate, from 0 to 0.01. Above 0, all paths fade \
  together, by Rayleigh's law and with Jakes's spectrum, and the SNR is their mean. The shift is \
  the speed over the wavelength: 111 Hz for 50 km/h at 2.4 GHz.

file_format: 1
