//! Admission policies. One line here registers a file of this folder.

crate::registry::register! { admission as Admission:
    none,
    cee,
    cea,
    random,
    fdc,
    pop,
    dante,
    ccp,
    probcache,
    lcd,
    cl4m,
    random_choice,
    hamlet,
    mpc,
    d_fgpc,
    resource,
    pop_lifetime,
    clusters::{CoCachPop, CoCach, ClusterBccnPop, BccnPop},
    ecv_plus,
    by_value::{ExpectedHits, TruePopularity, Unlimited},
}
