// A C++ host measures a virtual patient's impedance with the enhanced waveform.
#include <complex>
#include <memory>
#include <string>

#include <oscivent.h>
#include <oscivent_sim.h>

template <typename T> static T sized() {
    T value{};
    value.size = sizeof value;
    return value;
}

int main() {
    constexpr float rate = 200;
    const auto header_version = std::to_string(OSV_VERSION_MAJOR) + "." +
                                std::to_string(OSV_VERSION_MINOR) + "." +
                                std::to_string(OSV_VERSION_PATCH);
    osv_sim *patient = nullptr;
    osv_sim_ventilator set{};
    osv_sim_create(OSV_SIM_PRESET_ASTHMA, rate, 1, &patient);
    osv_sim_get_ventilator(patient, &set);

    auto storage = std::make_unique<osv_storage>();
    osv_monitor *monitor = nullptr;
    osv_config config;
    osv_config_defaults(&config, sizeof config, OSV_PATIENT_ADULT);
    config.sample_rate = rate;
    auto waveform = sized<osv_waveform>();
    waveform.kind = OSV_WAVEFORM_ENHANCED;
    waveform.volume = static_cast<float>(set.tidal_volume);
    waveform.inspiratory_time = static_cast<float>(set.inspiratory_time);
    if (header_version != osv_version() ||
        osv_init(storage.get(), sizeof *storage, &config, &monitor) != OSV_OK ||
        osv_set_waveform(monitor, &waveform) != OSV_OK)
        return 1;

    auto sample = sized<osv_sample>();
    auto command = sized<osv_command>();
    auto event = sized<osv_event>();
    osv_spectrum spectrum{};
    for (; sample.counter < 60 * rate; sample.counter++) {
        osv_sim_reading sensors{};
        osv_sim_read(patient, &sensors);
        sample.pressure = static_cast<float>(sensors.pressure);
        sample.flow = static_cast<float>(sensors.flow);
        sample.phase = sensors.phase;
        osv_tick(monitor, &sample, &command);
        osv_sim_command valves{};
        valves.inspiratory_flow_active = command.inspiratory_flow.active;
        valves.inspiratory_flow = command.inspiratory_flow.value;
        osv_sim_step(patient, &valves);
        while (osv_process(monitor, &event) == OSV_OK)
            if (event.kind == OSV_EVENT_SPECTRUM)
                spectrum = event.data.spectrum;
    }

    int right = 0;
    for (const auto &z : spectrum.points) {
        osv_sim_impedance truth{};
        osv_sim_true_impedance(patient, OSV_SIM_MOMENT_INSPIRATION, z.frequency, &truth);
        const std::complex<double> measured(z.resistance, z.reactance);
        right += z.valid &&
                 std::abs(measured / std::complex(truth.resistance, truth.reactance) - 1.0) < 0.05;
    }
    osv_sim_destroy(patient);
    return right == 7 ? 0 : 1;
}
