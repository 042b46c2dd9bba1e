<abi-corpus version='2.1'>
  <elf-variable-symbols>
    <elf-symbol name='abi_osv_acknowledge_manoeuvre' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_adapt_tone' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_check_frequencies' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_chest_wall_point' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_circuits_from_airway_shunt' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_circuits_from_occlusion' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_circuits_from_parallel' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_circuits_from_viscoelastic' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_circuits_impedance' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_config_defaults' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_configure' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_design_multisine' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_find_excitation' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_finish' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_breath' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_curve' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_points' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_request_defaults' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_result' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_spectrum' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_step' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_transfer' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_fit_value' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_gas_compliance' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_get_trace' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_get_trend' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_init' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_make_trace' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_manoeuvre_defaults' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_model_name' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_model_next' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_model_value_name' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_model_value_unit' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_point_tissue' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_process' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_reason_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_reset' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_restart_watch' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_set_tone' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_set_waveform' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_start_manoeuvre' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_state_size' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_status_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_stop_manoeuvre' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_tick' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_version' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_welch' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_get_trace' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_lock' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_lost_events' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_next_event' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_start' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_stop' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='abi_osv_worker_unlock' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-variable-symbols>
  <abi-instr address-size='64' path='abi.c' language='LANG_C99'>
    <type-decl name='bool' size-in-bits='8' id='c894953d'/>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='float' size-in-bits='32' id='a6c45d85'/>
    <array-type-def dimensions='1' type-id='a6c45d85' size-in-bits='192' id='c32c40fb'>
      <subrange length='6' type-id='f0981eeb' id='52fa524b'/>
    </array-type-def>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <array-type-def dimensions='1' type-id='8b23c916' size-in-bits='1920' id='2d156b49'>
      <subrange length='10' type-id='f0981eeb' id='487da03a'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='9a20a0c3' size-in-bits='864' id='1ab36d22'>
      <subrange length='9' type-id='f0981eeb' id='12e4273c'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='b3c40776' size-in-bits='512' id='348f13f0'>
      <subrange length='16' type-id='f0981eeb' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='4c8562ea' size-in-bits='3840' id='de07f900'>
      <subrange length='24' type-id='f0981eeb' id='fdd3342b'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='4564c499' size-in-bits='4096' id='ba9e2284'>
      <subrange length='16' type-id='f0981eeb' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='2cd64e92' size-in-bits='3072' id='4e453957'>
      <subrange length='16' type-id='f0981eeb' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='c78ac073' size-in-bits='17920' id='d615cb1f'>
      <subrange length='80' type-id='f0981eeb' id='b4129fbd'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='d50fc8d0' size-in-bits='2560' id='470873f5'>
      <subrange length='16' type-id='f0981eeb' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='3eadbd6f' size-in-bits='1728' id='fa4c9808'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <class-decl name='osv_airway_shunt_circuit' size-in-bits='128' is-struct='yes' visibility='default' id='1a8f6f84'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='rc' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='esh' type-id='5288ecfb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='rp' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='et' type-id='5288ecfb' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_breath' size-in-bits='576' is-struct='yes' visibility='default' id='b383449e'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='start' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='inspiratory_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='expiratory_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='volume_in' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='volume_out' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='peak_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='mean_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='resistance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='elastance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='leak' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='544'>
        <var-decl name='inspiration_only' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='552'>
        <var-decl name='effort' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_breath_sample' size-in-bits='96' is-struct='yes' visibility='default' id='865709e9'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='flow' type-id='71207535' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='oesophageal' type-id='329b0742' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_breath_trace' size-in-bits='18048' is-struct='yes' visibility='default' id='ab248bb8'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='flow_doubt' type-id='71207535' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='spoiled' type-id='149c6638' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='80'>
        <var-decl name='has_oesophageal' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='88'>
        <var-decl name='effort' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='flow_limited' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='bins' type-id='d615cb1f' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_command' size-in-bits='384' is-struct='yes' visibility='default' id='843c47c5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='inspiratory_flow' type-id='af5f2cfa' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='periodic_flow' type-id='af5f2cfa' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='oscillation' type-id='af5f2cfa' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='hazard' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='240'>
        <var-decl name='ending' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='manoeuvre' type-id='7e7c292f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='peep' type-id='af5f2cfa' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='expiratory_hold' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='360'>
        <var-decl name='inspiratory_hold' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_config' size-in-bits='1568' is-struct='yes' visibility='default' id='c47ade5a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='patient' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='sample_rate' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='frequency_count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='frequencies' type-id='348f13f0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='impedance_method' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='672'>
        <var-decl name='impedance_memory' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='tracking_frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='736'>
        <var-decl name='host_plays_tone' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='tube_law' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='800'>
        <var-decl name='tube_k1' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='tube_k2' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='864'>
        <var-decl name='tube_inertance' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='896'>
        <var-decl name='tube_bore_mm' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='928'>
        <var-decl name='tube_length_mm' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='circuit_compliance' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='992'>
        <var-decl name='circuit_resistance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='flow_delay' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1056'>
        <var-decl name='pressure_response' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='flow_response' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1120'>
        <var-decl name='max_peak_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1152'>
        <var-decl name='max_flow' type-id='71207535' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1184'>
        <var-decl name='max_volume' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='max_oscillation' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1248'>
        <var-decl name='allow_manoeuvres' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='min_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1312'>
        <var-decl name='max_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1344'>
        <var-decl name='max_sustained_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1376'>
        <var-decl name='max_peep_step' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1408'>
        <var-decl name='max_plateau_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1440'>
        <var-decl name='max_overdistension' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1472'>
        <var-decl name='max_hold' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1504'>
        <var-decl name='max_recruitment_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1536'>
        <var-decl name='max_total_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_equivalent_circuits' size-in-bits='416' is-struct='yes' visibility='default' id='9d307351'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='airway_shunt' type-id='1a8f6f84' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='viscoelastic' type-id='55572beb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='parallel' type-id='27ca0ad7' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='tau' type-id='ebebe00a' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_estimate' size-in-bits='96' is-struct='yes' visibility='default' id='eb72da9a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='value' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='margin' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='80'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_event' size-in-bits='8192' is-struct='yes' visibility='default' id='b3d971a4'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='kind' type-id='8644eea2' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='data' type-id='1155e0b8' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_excitation' size-in-bits='672' is-struct='yes' visibility='default' id='c002bea8'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='pattern' type-id='6358580c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='tone_count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='tones' type-id='348f13f0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='608'>
        <var-decl name='has_tracking_tone' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='tracking_frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_expiratory_hold' size-in-bits='384' is-struct='yes' visibility='default' id='cc247a01'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='end' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='duration' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='set_peep' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='total_peep' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='intrinsic_peep' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='368'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_fault' size-in-bits='96' is-struct='yes' visibility='default' id='0f02fe08'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='counter' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='lost_samples' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_fit_point' size-in-bits='128' is-struct='yes' visibility='default' id='0743d15a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='resistance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reactance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='margin' type-id='706d9ea0' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_fit_report' size-in-bits='6208' is-struct='yes' visibility='default' id='6a43a986'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='fit' type-id='4538a041' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2336'>
        <var-decl name='ranking' type-id='7ecb5314' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_fit_request' size-in-bits='192' is-struct='yes' visibility='default' id='6a4a239d'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='family' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='model' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='weighting' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='across' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_fitted_value' size-in-bits='192' is-struct='yes' visibility='default' id='8b23c916'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='estimate' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='fitted' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='standard_error' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='margin' type-id='a6c45d85' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_fitter' size-in-bits='65536' is-struct='yes' visibility='default' id='45c22496'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='opaque' type-id='4dee7a71' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_harmonic' size-in-bits='96' is-struct='yes' visibility='default' id='9a20a0c3'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='number' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='amplitude' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='phase' type-id='a6c45d85' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_manoeuvre' size-in-bits='448' is-struct='yes' visibility='default' id='a81c99ca'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='kind' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='present_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='fallback_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='highest_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='lowest_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='peep_step' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='peep_margin' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='recruitment_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='recruitment_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='tone' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='repeats' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='expiratory_hold' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='416'>
        <var-decl name='inspiratory_hold' type-id='ebebe00a' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_manoeuvre_report' size-in-bits='800' is-struct='yes' visibility='default' id='1e6b5b91'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='kind' type-id='6a53469c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='decision' type-id='2b0eb983' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='counter' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='elapsed' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='best_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='measured_peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='plateau_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='peak_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='breaths' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='best_reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='544'>
        <var-decl name='compliance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='delta_reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='736'>
        <var-decl name='flow_limitation' type-id='a8bbf256' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='occlusions' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_mechanics' size-in-bits='416' is-struct='yes' visibility='default' id='37755da7'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='breaths' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='volume' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='elastance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='resistance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='flow_limited' type-id='a6c45d85' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_model_fit' size-in-bits='2304' is-struct='yes' visibility='default' id='4538a041'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='model' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='48'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='residual' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='relative_residual' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='criterion' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='values' type-id='2d156b49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2112'>
        <var-decl name='unknowns' type-id='c32c40fb' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_model_ranking' size-in-bits='3872' is-struct='yes' visibility='default' id='7ecb5314'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='standings' type-id='de07f900' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_model_standing' size-in-bits='160' is-struct='yes' visibility='default' id='4c8562ea'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='model' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='aicc' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='behind' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='relative_residual' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='144'>
        <var-decl name='tied' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='152'>
        <var-decl name='same_curve' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_multisine' size-in-bits='928' is-struct='yes' visibility='default' id='24ec798c'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='fundamental' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='harmonics' type-id='1ab36d22' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_occlusion' size-in-bits='1248' is-struct='yes' visibility='default' id='6c4dc9e5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='closing' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='repeats' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='duration' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='flow' type-id='71207535' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='volume' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='p1' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='p2' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='plateau' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='r_min' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='544'>
        <var-decl name='r_max' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='e_static' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='736'>
        <var-decl name='delta_e' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='tau' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='928'>
        <var-decl name='driving_pressure' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='total_peep' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1120'>
        <var-decl name='intrinsic_peep' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1232'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_occlusion_readings' size-in-bits='160' is-struct='yes' visibility='default' id='973e6cfb'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='r_min' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='r_max' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='e_static' type-id='5288ecfb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='tau' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='inspiratory_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_parallel_circuit' size-in-bits='128' is-struct='yes' visibility='default' id='27ca0ad7'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='ra' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='ea' type-id='5288ecfb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='rb' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='eb' type-id='5288ecfb' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_peep_advice' size-in-bits='4384' is-struct='yes' visibility='default' id='490ee7df'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='16'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='recommended' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='lowest' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='highest' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='direction' type-id='36f6f095' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='basis' type-id='20229292' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='measured_at' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='step_count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='steps' type-id='ba9e2284' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_peep_step' size-in-bits='256' is-struct='yes' visibility='default' id='4564c499'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='peep' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='compliance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='breaths' type-id='149c6638' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='240'>
        <var-decl name='settled' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_proposal' size-in-bits='64' is-struct='yes' visibility='default' id='af5f2cfa'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='value' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='active' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_sample' size-in-bits='224' is-struct='yes' visibility='default' id='66b12476'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='counter' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='flow' type-id='71207535' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='oesophageal_pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='phase' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='flags' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_spectrum' size-in-bits='3200' is-struct='yes' visibility='default' id='fb54766b'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='part' type-id='168572b4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='method' type-id='2466bb8d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='breaths' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='points' type-id='4e453957' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_spectrum_point' size-in-bits='192' is-struct='yes' visibility='default' id='2cd64e92'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='resistance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reactance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='elastance' type-id='5288ecfb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='margin' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='176'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_storage' size-in-bits='262144' is-struct='yes' visibility='default' id='f8b69065'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='opaque' type-id='98198629' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_tissue_mechanics' size-in-bits='96' is-struct='yes' visibility='default' id='29048d7f'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='resistance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='elastance' type-id='5288ecfb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='hysteresivity' type-id='a6c45d85' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_tone_change' size-in-bits='192' is-struct='yes' visibility='default' id='cdf31579'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='start' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='before' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='amplitude' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='precision' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='asked' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='falls_short' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_trace' size-in-bits='18080' is-struct='yes' visibility='default' id='296cb8ed'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='breath' type-id='ab248bb8' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_trace_bin' size-in-bits='224' is-struct='yes' visibility='default' id='c78ac073'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='duration' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='pressure' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='flow' type-id='71207535' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='acceleration' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='volume' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='oesophageal' type-id='329b0742' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='exhaling' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_tracking' size-in-bits='3584' is-struct='yes' visibility='default' id='c5a22bb5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='start' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='amplitude' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='inspiratory_resistance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='inspiratory_reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='expiratory_resistance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='expiratory_reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='544'>
        <var-decl name='end_expiratory_resistance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='end_expiratory_reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='736'>
        <var-decl name='end_expiratory_compliance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='delta_reactance' type-id='eb72da9a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='928'>
        <var-decl name='limitation_threshold' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='flow_limitation' type-id='a8bbf256' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='992'>
        <var-decl name='point_count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='points' type-id='470873f5' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_tracking_point' size-in-bits='160' is-struct='yes' visibility='default' id='d50fc8d0'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='time' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='resistance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reactance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='margin' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='144'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='152'>
        <var-decl name='exhaling' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_transfer_solution' size-in-bits='576' is-struct='yes' visibility='default' id='3eadbd6f'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='airway_resistance' type-id='8b23c916' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='airway_inertance' type-id='8b23c916' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='tissue_resistance' type-id='8b23c916' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_transfer_solutions' size-in-bits='1792' is-struct='yes' visibility='default' id='c780b314'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='48'>
        <var-decl name='ambiguous' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='solutions' type-id='fa4c9808' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_trend' size-in-bits='512' is-struct='yes' visibility='default' id='542e1b2b'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='period' type-id='81ad05b5' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_trend_period' size-in-bits='480' is-struct='yes' visibility='default' id='81ad05b5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='age' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='mechanics' type-id='37755da7' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='changes' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_viscoelastic_circuit' size-in-bits='128' is-struct='yes' visibility='default' id='55572beb'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='r1' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='e1' type-id='5288ecfb' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='r2' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='e2' type-id='5288ecfb' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_watch_alert' size-in-bits='1024' is-struct='yes' visibility='default' id='8cef013e'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='start' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='change' type-id='37bf830e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='by_tone' type-id='c894953d' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='size' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='threshold' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='bend' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='before' type-id='37755da7' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='608'>
        <var-decl name='now' type-id='37755da7' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_waveform' size-in-bits='1088' is-struct='yes' visibility='default' id='6f506ce7'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='kind' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='volume' type-id='97da0d2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='inspiratory_time' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='time_limit' type-id='ebebe00a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='multisine' type-id='24ec798c' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='osv_welch_bin' size-in-bits='192' is-struct='yes' visibility='default' id='3f79bccd'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='frequency' type-id='b3c40776' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='resistance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reactance' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='margin' type-id='706d9ea0' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='coherence' type-id='a6c45d85' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='reason' type-id='6415d7b9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='176'>
        <var-decl name='valid' type-id='c894953d' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__uint16_t' type-id='f0981eec' id='253c2d2a'/>
    <typedef-decl name='__uint32_t' type-id='f0981eed' id='62f1140c'/>
    <typedef-decl name='__uint64_t' type-id='f0981eeb' id='8910171f'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='osv_decision' type-id='8f92235e' id='2b0eb983'/>
    <typedef-decl name='osv_elastance' type-id='a6c45d85' id='5288ecfb'/>
    <typedef-decl name='osv_event_kind' type-id='8f92235e' id='8644eea2'/>
    <typedef-decl name='osv_flow' type-id='a6c45d85' id='71207535'/>
    <typedef-decl name='osv_flow_limitation' type-id='8f92235e' id='a8bbf256'/>
    <typedef-decl name='osv_flow_pattern' type-id='8f92235e' id='6358580c'/>
    <typedef-decl name='osv_hertz' type-id='a6c45d85' id='b3c40776'/>
    <typedef-decl name='osv_impedance_method' type-id='8f92235e' id='2466bb8d'/>
    <typedef-decl name='osv_lung_change' type-id='8f92235e' id='37bf830e'/>
    <typedef-decl name='osv_manoeuvre_kind' type-id='8f92235e' id='6a53469c'/>
    <typedef-decl name='osv_manoeuvre_state' type-id='8f92235e' id='7e7c292f'/>
    <typedef-decl name='osv_part' type-id='8f92235e' id='168572b4'/>
    <typedef-decl name='osv_peep_basis' type-id='8f92235e' id='20229292'/>
    <typedef-decl name='osv_peep_direction' type-id='8f92235e' id='36f6f095'/>
    <typedef-decl name='osv_pressure' type-id='a6c45d85' id='329b0742'/>
    <typedef-decl name='osv_reason' type-id='149c6638' id='6415d7b9'/>
    <typedef-decl name='osv_resistance' type-id='a6c45d85' id='706d9ea0'/>
    <typedef-decl name='osv_seconds' type-id='a6c45d85' id='ebebe00a'/>
    <typedef-decl name='osv_status' type-id='3ff5601b' id='2343888f'/>
    <typedef-decl name='osv_volume' type-id='a6c45d85' id='97da0d2f'/>
    <typedef-decl name='size_t' type-id='f0981eeb' id='b59d7dce'/>
    <typedef-decl name='uint16_t' type-id='253c2d2a' id='149c6638'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint64_t' type-id='8910171f' id='9c313c2d'/>
    <array-type-def dimensions='1' type-id='8f92235e' size-in-bits='8128' id='da2623fa'>
      <subrange length='254' type-id='f0981eeb' id='72ea959c'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='9c313c2d' size-in-bits='65536' id='4dee7a71'>
      <subrange length='1024' type-id='f0981eeb' id='c60446f8'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='9c313c2d' size-in-bits='262144' id='98198629'>
      <subrange length='4096' type-id='f0981eeb' id='bc1b5ddc'/>
    </array-type-def>
    <union-decl name='osv_event_data' size-in-bits='8128' visibility='default' id='1155e0b8'>
      <data-member access='public'>
        <var-decl name='fault' type-id='0f02fe08' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='breath' type-id='b383449e' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='spectrum' type-id='fb54766b' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='occlusion' type-id='6c4dc9e5' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='expiratory_hold' type-id='cc247a01' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='tracking' type-id='c5a22bb5' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='peep_advice' type-id='490ee7df' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='manoeuvre' type-id='1e6b5b91' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='watch' type-id='8cef013e' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='tone' type-id='cdf31579' visibility='default'/>
      </data-member>
      <data-member access='public'>
        <var-decl name='reserved' type-id='da2623fa' visibility='default'/>
      </data-member>
    </union-decl>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eed'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='f0981eec'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <pointer-type-def type-id='403dbc71' size-in-bits='64' id='e5f872ed'/>
    <pointer-type-def type-id='cacf0f16' size-in-bits='64' id='36b5e028'/>
    <pointer-type-def type-id='47e1f19f' size-in-bits='64' id='8f576f9b'/>
    <pointer-type-def type-id='47e1f1a0' size-in-bits='64' id='8f576f9c'/>
    <pointer-type-def type-id='b460d5cd' size-in-bits='64' id='42886ce9'/>
    <qualified-type-def type-id='a6c45d85' const='yes' id='73f3791e'/>
    <pointer-type-def type-id='73f3791e' size-in-bits='64' id='bc47ccdc'/>
    <qualified-type-def type-id='1a8f6f84' const='yes' id='4708edd9'/>
    <pointer-type-def type-id='4708edd9' size-in-bits='64' id='c60e9589'/>
    <qualified-type-def type-id='865709e9' const='yes' id='fe26b25a'/>
    <pointer-type-def type-id='fe26b25a' size-in-bits='64' id='86eae650'/>
    <qualified-type-def type-id='c47ade5a' const='yes' id='6b640117'/>
    <pointer-type-def type-id='6b640117' size-in-bits='64' id='4b6df307'/>
    <qualified-type-def type-id='9d307351' const='yes' id='e12860f6'/>
    <pointer-type-def type-id='e12860f6' size-in-bits='64' id='4e907a54'/>
    <qualified-type-def type-id='0743d15a' const='yes' id='e1c51d75'/>
    <pointer-type-def type-id='e1c51d75' size-in-bits='64' id='c84d3c8d'/>
    <qualified-type-def type-id='6a4a239d' const='yes' id='41ae99be'/>
    <pointer-type-def type-id='41ae99be' size-in-bits='64' id='f9dbc3fc'/>
    <qualified-type-def type-id='45c22496' const='yes' id='cae6e12f'/>
    <pointer-type-def type-id='cae6e12f' size-in-bits='64' id='6e743adf'/>
    <qualified-type-def type-id='b3c40776' const='yes' id='f43c87e6'/>
    <pointer-type-def type-id='f43c87e6' size-in-bits='64' id='4749c624'/>
    <qualified-type-def type-id='a81c99ca' const='yes' id='1ead2fb1'/>
    <pointer-type-def type-id='1ead2fb1' size-in-bits='64' id='e5a1f101'/>
    <qualified-type-def type-id='973e6cfb' const='yes' id='9704408a'/>
    <pointer-type-def type-id='9704408a' size-in-bits='64' id='5bb1bbe0'/>
    <qualified-type-def type-id='27ca0ad7' const='yes' id='38bab056'/>
    <pointer-type-def type-id='38bab056' size-in-bits='64' id='c9e3d334'/>
    <qualified-type-def type-id='66b12476' const='yes' id='6b20c177'/>
    <pointer-type-def type-id='6b20c177' size-in-bits='64' id='01906567'/>
    <qualified-type-def type-id='fb54766b' const='yes' id='a4e2491a'/>
    <pointer-type-def type-id='a4e2491a' size-in-bits='64' id='c0393690'/>
    <qualified-type-def type-id='296cb8ed' const='yes' id='3273499e'/>
    <pointer-type-def type-id='3273499e' size-in-bits='64' id='1f7d065c'/>
    <qualified-type-def type-id='55572beb' const='yes' id='c0dfd02e'/>
    <pointer-type-def type-id='c0dfd02e' size-in-bits='64' id='a454764c'/>
    <qualified-type-def type-id='6f506ce7' const='yes' id='9e4ce582'/>
    <pointer-type-def type-id='9e4ce582' size-in-bits='64' id='db0d8778'/>
    <qualified-type-def type-id='52d6d6d2' const='yes' id='f2cba807'/>
    <pointer-type-def type-id='f2cba807' size-in-bits='64' id='6399bed7'/>
    <pointer-type-def type-id='a6c45d85' size-in-bits='64' id='361f7a7d'/>
    <pointer-type-def type-id='843c47c5' size-in-bits='64' id='767c29e5'/>
    <pointer-type-def type-id='c47ade5a' size-in-bits='64' id='0e7ad278'/>
    <pointer-type-def type-id='9d307351' size-in-bits='64' id='cbb1e629'/>
    <pointer-type-def type-id='b3d971a4' size-in-bits='64' id='afb3e622'/>
    <pointer-type-def type-id='c002bea8' size-in-bits='64' id='5557a68e'/>
    <pointer-type-def type-id='0743d15a' size-in-bits='64' id='b0a867e8'/>
    <pointer-type-def type-id='6a43a986' size-in-bits='64' id='6fb00b4c'/>
    <pointer-type-def type-id='6a4a239d' size-in-bits='64' id='3ce414dd'/>
    <pointer-type-def type-id='8b23c916' size-in-bits='64' id='06128c9c'/>
    <pointer-type-def type-id='45c22496' size-in-bits='64' id='ba01583c'/>
    <pointer-type-def type-id='a81c99ca' size-in-bits='64' id='a2f7ac38'/>
    <pointer-type-def type-id='5760a0c2' size-in-bits='64' id='c8e383f0'/>
    <pointer-type-def type-id='c8e383f0' size-in-bits='64' id='1828902e'/>
    <pointer-type-def type-id='24ec798c' size-in-bits='64' id='79f26baa'/>
    <pointer-type-def type-id='f8b69065' size-in-bits='64' id='bf6036d5'/>
    <pointer-type-def type-id='29048d7f' size-in-bits='64' id='adb663c7'/>
    <pointer-type-def type-id='296cb8ed' size-in-bits='64' id='7ba7930d'/>
    <pointer-type-def type-id='c780b314' size-in-bits='64' id='483f1722'/>
    <pointer-type-def type-id='542e1b2b' size-in-bits='64' id='eb1df06b'/>
    <pointer-type-def type-id='3f79bccd' size-in-bits='64' id='39db817d'/>
    <pointer-type-def type-id='52d6d6d2' size-in-bits='64' id='bbab4080'/>
    <pointer-type-def type-id='bbab4080' size-in-bits='64' id='1896cb9e'/>
    <pointer-type-def type-id='b59d7dce' size-in-bits='64' id='78c01427'/>
    <pointer-type-def type-id='bfb96742' size-in-bits='64' id='ef17536c'/>
    <pointer-type-def type-id='c60287a7' size-in-bits='64' id='8eebdf63'/>
    <pointer-type-def type-id='bafa2da3' size-in-bits='64' id='bce52b57'/>
    <pointer-type-def type-id='dd25d900' size-in-bits='64' id='79ae449a'/>
    <pointer-type-def type-id='29614a51' size-in-bits='64' id='34a11e65'/>
    <pointer-type-def type-id='3e54aa02' size-in-bits='64' id='a924da94'/>
    <pointer-type-def type-id='7fb9dc95' size-in-bits='64' id='ae1aa181'/>
    <pointer-type-def type-id='c461a085' size-in-bits='64' id='64971329'/>
    <pointer-type-def type-id='6f69a788' size-in-bits='64' id='66d59f32'/>
    <pointer-type-def type-id='3bd61b14' size-in-bits='64' id='e38fb32e'/>
    <pointer-type-def type-id='dca17c48' size-in-bits='64' id='2542db92'/>
    <pointer-type-def type-id='4f55126c' size-in-bits='64' id='f10f0e1e'/>
    <pointer-type-def type-id='d55207ec' size-in-bits='64' id='003fcfee'/>
    <pointer-type-def type-id='ac021654' size-in-bits='64' id='500e9956'/>
    <pointer-type-def type-id='38524ce0' size-in-bits='64' id='54049172'/>
    <pointer-type-def type-id='95e52f38' size-in-bits='64' id='05b0be22'/>
    <pointer-type-def type-id='19cd45b9' size-in-bits='64' id='ee0054fd'/>
    <pointer-type-def type-id='183ff001' size-in-bits='64' id='86a37365'/>
    <pointer-type-def type-id='0c848ebe' size-in-bits='64' id='5822c6f8'/>
    <pointer-type-def type-id='61ef470d' size-in-bits='64' id='8c0ff461'/>
    <pointer-type-def type-id='c09cd1b0' size-in-bits='64' id='4ab0a5c2'/>
    <pointer-type-def type-id='59547247' size-in-bits='64' id='568f2253'/>
    <pointer-type-def type-id='2c46747c' size-in-bits='64' id='671cb2f6'/>
    <pointer-type-def type-id='06a5be79' size-in-bits='64' id='dbb2d41d'/>
    <pointer-type-def type-id='a022b1b6' size-in-bits='64' id='9b8e6098'/>
    <pointer-type-def type-id='0917be4c' size-in-bits='64' id='f82c8eae'/>
    <pointer-type-def type-id='b8dba010' size-in-bits='64' id='5ea5c7da'/>
    <pointer-type-def type-id='8597cc56' size-in-bits='64' id='679ff948'/>
    <pointer-type-def type-id='f6a10b8c' size-in-bits='64' id='07f5f866'/>
    <pointer-type-def type-id='cdcd9ba2' size-in-bits='64' id='dcc5414c'/>
    <pointer-type-def type-id='4d171300' size-in-bits='64' id='976b9782'/>
    <pointer-type-def type-id='640b3aed' size-in-bits='64' id='e10e1c89'/>
    <pointer-type-def type-id='b781b0d6' size-in-bits='64' id='cf584ac8'/>
    <pointer-type-def type-id='7d63fe83' size-in-bits='64' id='4d2077e7'/>
    <pointer-type-def type-id='0471c14e' size-in-bits='64' id='0711a420'/>
    <pointer-type-def type-id='64cea816' size-in-bits='64' id='529af508'/>
    <pointer-type-def type-id='2b94b447' size-in-bits='64' id='493ecb33'/>
    <pointer-type-def type-id='654962fe' size-in-bits='64' id='448af7e8'/>
    <pointer-type-def type-id='c45bc254' size-in-bits='64' id='7a65be9e'/>
    <pointer-type-def type-id='cbef1b3f' size-in-bits='64' id='bd89c113'/>
    <pointer-type-def type-id='ae2eaa42' size-in-bits='64' id='0838a534'/>
    <pointer-type-def type-id='32efe300' size-in-bits='64' id='17a94daa'/>
    <pointer-type-def type-id='8f92235e' size-in-bits='64' id='90421557'/>
    <pointer-type-def type-id='eb1c3029' size-in-bits='64' id='6cb85f95'/>
    <class-decl name='osv_monitor' is-struct='yes' visibility='default' is-declaration-only='yes' id='5760a0c2'/>
    <class-decl name='osv_worker' is-struct='yes' visibility='default' is-declaration-only='yes' id='52d6d6d2'/>
    <type-decl name='void' id='48b5725f'/>
    <var-decl name='abi_osv_config_defaults' type-id='4ab0a5c2' mangled-name='abi_osv_config_defaults' visibility='default' elf-symbol-id='abi_osv_config_defaults'/>
    <var-decl name='abi_osv_process' type-id='4d2077e7' mangled-name='abi_osv_process' visibility='default' elf-symbol-id='abi_osv_process'/>
    <var-decl name='abi_osv_finish' type-id='679ff948' mangled-name='abi_osv_finish' visibility='default' elf-symbol-id='abi_osv_finish'/>
    <var-decl name='abi_osv_welch' type-id='8eebdf63' mangled-name='abi_osv_welch' visibility='default' elf-symbol-id='abi_osv_welch'/>
    <var-decl name='abi_osv_find_excitation' type-id='ef17536c' mangled-name='abi_osv_find_excitation' visibility='default' elf-symbol-id='abi_osv_find_excitation'/>
    <var-decl name='abi_osv_design_multisine' type-id='f10f0e1e' mangled-name='abi_osv_design_multisine' visibility='default' elf-symbol-id='abi_osv_design_multisine'/>
    <var-decl name='abi_osv_check_frequencies' type-id='003fcfee' mangled-name='abi_osv_check_frequencies' visibility='default' elf-symbol-id='abi_osv_check_frequencies'/>
    <var-decl name='abi_osv_manoeuvre_defaults' type-id='5ea5c7da' mangled-name='abi_osv_manoeuvre_defaults' visibility='default' elf-symbol-id='abi_osv_manoeuvre_defaults'/>
    <var-decl name='abi_osv_start_manoeuvre' type-id='dcc5414c' mangled-name='abi_osv_start_manoeuvre' visibility='default' elf-symbol-id='abi_osv_start_manoeuvre'/>
    <var-decl name='abi_osv_stop_manoeuvre' type-id='679ff948' mangled-name='abi_osv_stop_manoeuvre' visibility='default' elf-symbol-id='abi_osv_stop_manoeuvre'/>
    <var-decl name='abi_osv_acknowledge_manoeuvre' type-id='679ff948' mangled-name='abi_osv_acknowledge_manoeuvre' visibility='default' elf-symbol-id='abi_osv_acknowledge_manoeuvre'/>
    <var-decl name='abi_osv_state_size' type-id='0838a534' mangled-name='abi_osv_state_size' visibility='default' elf-symbol-id='abi_osv_state_size'/>
    <var-decl name='abi_osv_init' type-id='7a65be9e' mangled-name='abi_osv_init' visibility='default' elf-symbol-id='abi_osv_init'/>
    <var-decl name='abi_osv_configure' type-id='07f5f866' mangled-name='abi_osv_configure' visibility='default' elf-symbol-id='abi_osv_configure'/>
    <var-decl name='abi_osv_reset' type-id='07f5f866' mangled-name='abi_osv_reset' visibility='default' elf-symbol-id='abi_osv_reset'/>
    <var-decl name='abi_osv_status_text' type-id='36b5e028' mangled-name='abi_osv_status_text' visibility='default' elf-symbol-id='abi_osv_status_text'/>
    <var-decl name='abi_osv_reason_text' type-id='8f576f9b' mangled-name='abi_osv_reason_text' visibility='default' elf-symbol-id='abi_osv_reason_text'/>
    <var-decl name='abi_osv_tick' type-id='976b9782' mangled-name='abi_osv_tick' visibility='default' elf-symbol-id='abi_osv_tick'/>
    <var-decl name='abi_osv_version' type-id='e5f872ed' mangled-name='abi_osv_version' visibility='default' elf-symbol-id='abi_osv_version'/>
    <var-decl name='abi_osv_get_trend' type-id='448af7e8' mangled-name='abi_osv_get_trend' visibility='default' elf-symbol-id='abi_osv_get_trend'/>
    <var-decl name='abi_osv_restart_watch' type-id='679ff948' mangled-name='abi_osv_restart_watch' visibility='default' elf-symbol-id='abi_osv_restart_watch'/>
    <var-decl name='abi_osv_set_waveform' type-id='e10e1c89' mangled-name='abi_osv_set_waveform' visibility='default' elf-symbol-id='abi_osv_set_waveform'/>
    <var-decl name='abi_osv_set_tone' type-id='529af508' mangled-name='abi_osv_set_tone' visibility='default' elf-symbol-id='abi_osv_set_tone'/>
    <var-decl name='abi_osv_adapt_tone' type-id='cf584ac8' mangled-name='abi_osv_adapt_tone' visibility='default' elf-symbol-id='abi_osv_adapt_tone'/>
    <var-decl name='abi_osv_worker_start' type-id='493ecb33' mangled-name='abi_osv_worker_start' visibility='default' elf-symbol-id='abi_osv_worker_start'/>
    <var-decl name='abi_osv_worker_next_event' type-id='5822c6f8' mangled-name='abi_osv_worker_next_event' visibility='default' elf-symbol-id='abi_osv_worker_next_event'/>
    <var-decl name='abi_osv_worker_get_trace' type-id='86a37365' mangled-name='abi_osv_worker_get_trace' visibility='default' elf-symbol-id='abi_osv_worker_get_trace'/>
    <var-decl name='abi_osv_worker_lost_events' type-id='8c0ff461' mangled-name='abi_osv_worker_lost_events' visibility='default' elf-symbol-id='abi_osv_worker_lost_events'/>
    <var-decl name='abi_osv_worker_lock' type-id='ee0054fd' mangled-name='abi_osv_worker_lock' visibility='default' elf-symbol-id='abi_osv_worker_lock'/>
    <var-decl name='abi_osv_worker_unlock' type-id='ee0054fd' mangled-name='abi_osv_worker_unlock' visibility='default' elf-symbol-id='abi_osv_worker_unlock'/>
    <var-decl name='abi_osv_worker_stop' type-id='6cb85f95' mangled-name='abi_osv_worker_stop' visibility='default' elf-symbol-id='abi_osv_worker_stop'/>
    <var-decl name='abi_osv_circuits_from_airway_shunt' type-id='bce52b57' mangled-name='abi_osv_circuits_from_airway_shunt' visibility='default' elf-symbol-id='abi_osv_circuits_from_airway_shunt'/>
    <var-decl name='abi_osv_circuits_from_viscoelastic' type-id='05b0be22' mangled-name='abi_osv_circuits_from_viscoelastic' visibility='default' elf-symbol-id='abi_osv_circuits_from_viscoelastic'/>
    <var-decl name='abi_osv_circuits_from_parallel' type-id='54049172' mangled-name='abi_osv_circuits_from_parallel' visibility='default' elf-symbol-id='abi_osv_circuits_from_parallel'/>
    <var-decl name='abi_osv_circuits_from_occlusion' type-id='500e9956' mangled-name='abi_osv_circuits_from_occlusion' visibility='default' elf-symbol-id='abi_osv_circuits_from_occlusion'/>
    <var-decl name='abi_osv_circuits_impedance' type-id='34a11e65' mangled-name='abi_osv_circuits_impedance' visibility='default' elf-symbol-id='abi_osv_circuits_impedance'/>
    <var-decl name='abi_osv_chest_wall_point' type-id='a924da94' mangled-name='abi_osv_chest_wall_point' visibility='default' elf-symbol-id='abi_osv_chest_wall_point'/>
    <var-decl name='abi_osv_point_tissue' type-id='ae1aa181' mangled-name='abi_osv_point_tissue' visibility='default' elf-symbol-id='abi_osv_point_tissue'/>
    <var-decl name='abi_osv_gas_compliance' type-id='bd89c113' mangled-name='abi_osv_gas_compliance' visibility='default' elf-symbol-id='abi_osv_gas_compliance'/>
    <var-decl name='abi_osv_fit_request_defaults' type-id='568f2253' mangled-name='abi_osv_fit_request_defaults' visibility='default' elf-symbol-id='abi_osv_fit_request_defaults'/>
    <var-decl name='abi_osv_fit_points' type-id='dbb2d41d' mangled-name='abi_osv_fit_points' visibility='default' elf-symbol-id='abi_osv_fit_points'/>
    <var-decl name='abi_osv_fit_spectrum' type-id='9b8e6098' mangled-name='abi_osv_fit_spectrum' visibility='default' elf-symbol-id='abi_osv_fit_spectrum'/>
    <var-decl name='abi_osv_fit_breath' type-id='f82c8eae' mangled-name='abi_osv_fit_breath' visibility='default' elf-symbol-id='abi_osv_fit_breath'/>
    <var-decl name='abi_osv_fit_step' type-id='671cb2f6' mangled-name='abi_osv_fit_step' visibility='default' elf-symbol-id='abi_osv_fit_step'/>
    <var-decl name='abi_osv_model_next' type-id='17a94daa' mangled-name='abi_osv_model_next' visibility='default' elf-symbol-id='abi_osv_model_next'/>
    <var-decl name='abi_osv_model_name' type-id='8f576f9c' mangled-name='abi_osv_model_name' visibility='default' elf-symbol-id='abi_osv_model_name'/>
    <var-decl name='abi_osv_model_value_name' type-id='42886ce9' mangled-name='abi_osv_model_value_name' visibility='default' elf-symbol-id='abi_osv_model_value_name'/>
    <var-decl name='abi_osv_model_value_unit' type-id='42886ce9' mangled-name='abi_osv_model_value_unit' visibility='default' elf-symbol-id='abi_osv_model_value_unit'/>
    <var-decl name='abi_osv_fit_result' type-id='e38fb32e' mangled-name='abi_osv_fit_result' visibility='default' elf-symbol-id='abi_osv_fit_result'/>
    <var-decl name='abi_osv_fit_value' type-id='64971329' mangled-name='abi_osv_fit_value' visibility='default' elf-symbol-id='abi_osv_fit_value'/>
    <var-decl name='abi_osv_fit_curve' type-id='2542db92' mangled-name='abi_osv_fit_curve' visibility='default' elf-symbol-id='abi_osv_fit_curve'/>
    <var-decl name='abi_osv_fit_transfer' type-id='66d59f32' mangled-name='abi_osv_fit_transfer' visibility='default' elf-symbol-id='abi_osv_fit_transfer'/>
    <var-decl name='abi_osv_get_trace' type-id='0711a420' mangled-name='abi_osv_get_trace' visibility='default' elf-symbol-id='abi_osv_get_trace'/>
    <var-decl name='abi_osv_make_trace' type-id='79ae449a' mangled-name='abi_osv_make_trace' visibility='default' elf-symbol-id='abi_osv_make_trace'/>
    <function-type size-in-bits='64' id='403dbc71'>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='cacf0f16'>
      <parameter type-id='3ff5601b'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='47e1f19f'>
      <parameter type-id='149c6638'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='47e1f1a0'>
      <parameter type-id='8f92235e'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='b460d5cd'>
      <parameter type-id='8f92235e'/>
      <parameter type-id='8f92235e'/>
      <return type-id='80f4b756'/>
    </function-type>
    <function-type size-in-bits='64' id='c60287a7'>
      <parameter type-id='bc47ccdc'/>
      <parameter type-id='bc47ccdc'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='b3c40776'/>
      <parameter type-id='ebebe00a'/>
      <parameter type-id='a6c45d85'/>
      <parameter type-id='39db817d'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='78c01427'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='bfb96742'>
      <parameter type-id='bc47ccdc'/>
      <parameter type-id='bc47ccdc'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='b3c40776'/>
      <parameter type-id='5557a68e'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='bafa2da3'>
      <parameter type-id='c60e9589'/>
      <parameter type-id='cbb1e629'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='dd25d900'>
      <parameter type-id='86eae650'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='b3c40776'/>
      <parameter type-id='7ba7930d'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='29614a51'>
      <parameter type-id='4e907a54'/>
      <parameter type-id='b3c40776'/>
      <parameter type-id='b0a867e8'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='3e54aa02'>
      <parameter type-id='c84d3c8d'/>
      <parameter type-id='c84d3c8d'/>
      <parameter type-id='b0a867e8'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='7fb9dc95'>
      <parameter type-id='c84d3c8d'/>
      <parameter type-id='706d9ea0'/>
      <parameter type-id='a6c45d85'/>
      <parameter type-id='adb663c7'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='c461a085'>
      <parameter type-id='6e743adf'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='06128c9c'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='dca17c48'>
      <parameter type-id='6e743adf'/>
      <parameter type-id='b3c40776'/>
      <parameter type-id='b0a867e8'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='6f69a788'>
      <parameter type-id='6e743adf'/>
      <parameter type-id='a6c45d85'/>
      <parameter type-id='483f1722'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='3bd61b14'>
      <parameter type-id='6e743adf'/>
      <parameter type-id='6fb00b4c'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='4f55126c'>
      <parameter type-id='4749c624'/>
      <parameter type-id='bc47ccdc'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='ebebe00a'/>
      <parameter type-id='79f26baa'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='d55207ec'>
      <parameter type-id='4749c624'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='8f92235e'/>
      <parameter type-id='b3c40776'/>
      <parameter type-id='90421557'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='ac021654'>
      <parameter type-id='5bb1bbe0'/>
      <parameter type-id='cbb1e629'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='38524ce0'>
      <parameter type-id='c9e3d334'/>
      <parameter type-id='cbb1e629'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='95e52f38'>
      <parameter type-id='a454764c'/>
      <parameter type-id='cbb1e629'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='19cd45b9'>
      <parameter type-id='6399bed7'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='0c848ebe'>
      <parameter type-id='6399bed7'/>
      <parameter type-id='ebebe00a'/>
      <parameter type-id='afb3e622'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='183ff001'>
      <parameter type-id='6399bed7'/>
      <parameter type-id='7ba7930d'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='61ef470d'>
      <parameter type-id='6399bed7'/>
      <parameter type-id='90421557'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='cbef1b3f'>
      <parameter type-id='97da0d2f'/>
      <parameter type-id='97da0d2f'/>
      <parameter type-id='329b0742'/>
      <parameter type-id='361f7a7d'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='c09cd1b0'>
      <parameter type-id='0e7ad278'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='8f92235e'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='59547247'>
      <parameter type-id='3ce414dd'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='2c46747c'>
      <parameter type-id='ba01583c'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='06a5be79'>
      <parameter type-id='ba01583c'/>
      <parameter type-id='f9dbc3fc'/>
      <parameter type-id='c84d3c8d'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='a022b1b6'>
      <parameter type-id='ba01583c'/>
      <parameter type-id='f9dbc3fc'/>
      <parameter type-id='c0393690'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='0917be4c'>
      <parameter type-id='ba01583c'/>
      <parameter type-id='f9dbc3fc'/>
      <parameter type-id='1f7d065c'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='b8dba010'>
      <parameter type-id='a2f7ac38'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='8f92235e'/>
      <parameter type-id='8f92235e'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='8597cc56'>
      <parameter type-id='c8e383f0'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='f6a10b8c'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='4b6df307'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='cdcd9ba2'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='e5a1f101'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='4d171300'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='01906567'/>
      <parameter type-id='767c29e5'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='640b3aed'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='db0d8778'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='64cea816'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='329b0742'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='b781b0d6'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='a6c45d85'/>
      <parameter type-id='329b0742'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='2b94b447'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='ebebe00a'/>
      <parameter type-id='1896cb9e'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='7d63fe83'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='afb3e622'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='0471c14e'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='7ba7930d'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='654962fe'>
      <parameter type-id='c8e383f0'/>
      <parameter type-id='8f92235e'/>
      <parameter type-id='eb1df06b'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='c45bc254'>
      <parameter type-id='bf6036d5'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='4b6df307'/>
      <parameter type-id='1828902e'/>
      <return type-id='2343888f'/>
    </function-type>
    <function-type size-in-bits='64' id='ae2eaa42'>
      <return type-id='b59d7dce'/>
    </function-type>
    <function-type size-in-bits='64' id='32efe300'>
      <parameter type-id='8f92235e'/>
      <return type-id='8f92235e'/>
    </function-type>
    <function-type size-in-bits='64' id='eb1c3029'>
      <parameter type-id='bbab4080'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
</abi-corpus>
