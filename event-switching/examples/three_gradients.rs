//! Plain IPA, performance potentials and the exact gradient, side by side on the paper's study case.
//! Plain IPA has the wrong sign for the high push.

use event_switching::{Method, Parameters, Process, Result, Study, Summary, SwitchingIntegrator};

fn estimate(method: Method, parameters: &Parameters) -> Result<Summary> {
    let drift = Process::markov([5.0, -5.0], [[-0.4, 0.4], [0.6, -0.6]]);
    let system = SwitchingIntegrator::builder().drift(drift).x_min(-100.0).x_max(100.0);
    let system = system.stop_low("X_L").stop_high("X_H").push_low("QL").push_high("QH");
    let model = system.estimator(method).build()?;
    let study = Study::new(&model, parameters).horizon(1e6).replications(100);
    study.cost("state_energy", 1.0).cost("control_energy", 1.0).estimate()
}

fn main() -> Result<()> {
    let parameters =
        Parameters::new().with("X_L", -20.0).with("X_H", 20.0).with("QL", 14.9).with("QH", 14.9);
    print!("{:<12}", "");
    parameters.iter().for_each(|(name, _)| print!("{:>20}", format!("dJ/d{name}")));
    println!();
    for (label, method) in
        [("plain IPA", Method::Ipa), ("potentials", Method::Potentials), ("exact", Method::Exact)]
    {
        let summary = estimate(method, &parameters)?;
        print!("{label:<12}");
        for (name, _) in parameters.iter() {
            print!("{:>20}", summary.slope("cost", name)?);
        }
        println!();
    }
    Ok(())
}
