"""
All that the new IMTs, and the JMA intensity of our models, are known to be right with. A job that
asks for anything else is refused.

The engine takes any IMT with a period for SA, and any other for PGA, wherever it needs more than
a name. So an entry belongs here only once its source has been read and it has a test.
"""

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.engine.new_imts import NEW_FAMILIES

_ALL = (*NEW_FAMILIES, INTENSITY)

#: By kind and then by the title of its test. A ``change`` is one by ModifiableGMPE. A parameter
#: that is right only with some values is written ``name=value``.
KNOWN_USES = {
    "mode": {
        "Classical": "classical preclassical",
        "Disaggregation": "disaggregation",
        "Scenario": "scenario",
        "Event-based": "event_based",
        "Scenario risk": "scenario_risk post_risk",
        "Scenario damage": "scenario_damage",
        "Event-based risk": "event_based_risk ebrisk",
        "Event-based damage": "event_based_damage",
        "Classical risk": "classical_risk",
        "Classical damage": "classical_damage",
        "Benefit and cost": "classical_bcr",
    },
    "wrapper": {
        "Average": "AvgGMPE",
        "Average of probabilities": "AvgPoeGMPE",
        "A model for each IMT": "MultiGMPE",
        "Split sigma": "SplitSigmaGMPE",
        "Modified": "ModifiableGMPE",
    },
    "change": {
        "Tau and phi": "add_between_within_stds",
        "Fixed event term": "set_between_epsilon set_total_std_as_tau_plus_delta",
        "One change for all IMTs": """
            set_scale_median_scalar set_scale_total_sigma_scalar add_delta_std_to_total_std
            add_delta_to_total_std_scalar add_delta_to_tau_std_scalar
            add_delta_to_phi_std_scalar""",
        "Changes by IMT": """
            set_scale_median_vector set_scale_total_sigma_vector set_fixed_total_sigma
            add_delta_to_total_std_vector add_delta_to_tau_std_vector
            add_delta_to_phi_std_vector""",
        "A factor for each site": "apply_swiss_amplification",
    },
    "parameter": {
        "Tau and phi for all branches": "with_betw_ratio",
        "Collapsed logic tree": "collapse_gsim_logic_tree",
        "Weak and extreme motion": "minimum_intensity extreme_gmv",
        "Conversion to the geometric mean": "horiz_comp_to_geom_mean",
        "Uniform hazard spectra": "uniform_hazard_spectra",
        "Curves from fields": "hazard_curves_from_gmfs compare_with_classical",
        "Disaggregation at given levels": "iml_disagg",
        "Rates by source": "disagg_by_src",
        "Disaggregation of the main sources": """
            postproc_func=disagg_by_rel_sources.main postproc_args""",
        "An earlier calculation": "hazard_calculation_id",
        "Full or no correlation between IMTs": """
            cross_correlation=FullCrossCorrelation cross_correlation=NoCrossCorrelation
            cross_correlation=no cross_correlation=full""",
        "Correlation between periods": "cross_correlation=GodaAtkinson2009",
        "Correlation in space": "ground_motion_correlation_model",
    },
    "file": {
        "Conditioning on stations": "station_data",
        "Site amplification": "amplification",
        "Imported fields": "gmfs",
        "Imported curves": "hazard_curves",
    },
}
#: The families of IMTs for those titles that are not right for all. Intensity is a logarithm, so
#: whatever scales or averages the motion is wrong for it.
ONLY_FOR = {
    "Correlation between periods": ("SV", INTENSITY),
    "Conditioning on stations": ("SV",),
    "Correlation in space": (INTENSITY,),
    "Average": NEW_FAMILIES,
    "Split sigma": NEW_FAMILIES,
    "Fixed event term": NEW_FAMILIES,
    "One change for all IMTs": NEW_FAMILIES,
    "Changes by IMT": NEW_FAMILIES,
    "A factor for each site": NEW_FAMILIES,
    "Disaggregation of the main sources": NEW_FAMILIES,
    "Site amplification": NEW_FAMILIES,
}

#: Parameters and files that the engine uses without regard to the IMT
BLIND_TO_THE_IMT = {
    "Sources and ruptures": """
        area_source_discretization complex_fault_mesh_spacing discard_trts floating_x_step
        floating_y_step geometry infer_occur_rates investigation_time keep_trt maximum_distance
        maximum_rupture_depth minimum_distance minimum_magnitude mosaic_model pointsource_distance
        ps_grid_spacing reqv reqv_ignore_sources rupture_dict rupture_id rupture_mesh_spacing
        rupture_model shift_hypo smlt_branch source_id source_model source_model_logic_tree
        source_nodes split_sources tectonic_region_type width_of_mfd_bin delta_rates""",
    "Sites": """
        amplification_method maximum_distance_stations override_vs30 prefer_global_site_params
        reference_backarc reference_depth_to_1pt0km_per_sec reference_depth_to_1pt4km_per_sec
        reference_depth_to_2pt5km_per_sec reference_vs30_type reference_vs30_value region
        region_grid_spacing site_class site_labels site_model siteid sites soil_intensities
        vs30_tolerance""",
    "Logic trees and sampling": """
        cholesky_limit collapse_level correlation_cutoff ground_motion_correlation_params
        ground_motion_fields gsim gsim_logic_tree ignore_master_seed master_seed
        number_of_ground_motion_fields number_of_logic_tree_samples oversampling random_seed
        sampling_method ses_per_logic_tree_path ses_seed truncated_mvn truncation_level
        truncation_level_between truncation_level_within""",
    "Outputs": """
        collect_rlzs coordinate_bin_width disagg_bin_edges disagg_outputs distance_bin_width
        epsilon_star hazard_maps imt_ref individual_rlzs intensity_measure_types
        intensity_measure_types_and_levels mag_bin_width max max_sites_disagg mea_tau_phi mean
        mean_hazard_curves num_epsilon_bins num_rlzs_disagg poes poes_disagg
        quantile_hazard_curves quantiles return_periods rlz_index std use_rates""",
    "Assets and losses": """
        aggregate_by aggregate_exposure aggregate_loss_curves_types asset_correlation
        asset_hazard_distance asset_life_expectancy assets_per_site_limit avg_losses
        conditional_loss_poes consequence continuous_fragility_discretization countries
        discard_assets discrete_damage_distribution exposure fragility ignore_covs
        ignore_missing_costs infrastructure_connectivity_analysis ins_loss insurance interest_rate
        limit_states local_timestamp lrem_steps_per_interval max_aggregations max_nodes_network
        minimum_asset_loss modal_damage_state post_loss_amplification postrisk_args postrisk_func
        reaggregate_by reinsurance retrofitted risk_imtls risk_investigation_time specific_assets
        steps_per_interval taxonomy_mapping time_event total_losses vulnerability""",
    "Running": """
        base_path cache cache_distances cachedir calculation_mode concurrent_tasks description
        export_dir exports gmf_max_gb ignore_encoding_errors input_zip inputs job_id job_ini
        max_blocks max_data_transfer max_gmvs_chunk max_potential_gmfs max_potential_paths
        max_sites_correl minimum_engine_version outs_per_task split_by_gsim split_time strict
        tile_spec tiling time_per_task""",
}

_FAMILIES = {
    (kind, name): ONLY_FOR.get(title, _ALL)
    for kind, uses in KNOWN_USES.items()
    for title, names in uses.items()
    for name in names.split()
}
_BLIND = {name for names in BLIND_TO_THE_IMT.values() for name in names.split()}


def families_known_with(kind: str, name: str, value: object = None) -> tuple[str, ...]:
    """The families of IMTs that are right with a mode, wrapper, change, parameter or file."""
    # Risk files have names such as structural_vulnerability.
    stem = name.rpartition("_")[2] if kind == "file" else name
    if kind in ("parameter", "file") and {name, stem} & _BLIND:
        return _ALL
    return _FAMILIES.get((kind, name)) or _FAMILIES.get((kind, f"{name}={value}"), ())
