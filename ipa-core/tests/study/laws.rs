use approx::assert_relative_eq;
use ipa_core::model::{Binder, Domain, Sampler};
use ipa_core::{Distribution, Stream};

fn bind(distribution: &Distribution) -> Sampler {
    Binder::new().distribution("law", distribution, Domain::NON_NEGATIVE).unwrap()
}

/// Each law with a density, with parameters in all its arguments, and values for them.
fn continuous() -> Vec<(Sampler, Vec<f64>)> {
    let cases = [
        (Distribution::exponential("a"), vec![1.5]),
        (Distribution::uniform("a", "b"), vec![0.5, 2.0]),
        (Distribution::gamma("a", "b"), vec![2.5, 0.7]),
        (Distribution::gamma("a", "b"), vec![0.3, 2.0]),
        (Distribution::gamma("a", "b"), vec![80.0, 0.02]),
        (Distribution::gamma(2.5, "b"), vec![0.7]),
        (Distribution::lognormal("a", "b"), vec![-0.2, 0.6]),
        (Distribution::weibull("a", "b"), vec![1.7, 1.2]),
        (Distribution::pareto("a", "b"), vec![4.0, 0.8]),
    ];
    cases.into_iter().map(|(distribution, values)| (bind(&distribution), values)).collect()
}

#[test]
fn draws_follow_the_distribution_function_and_mean() {
    for (sampler, values) in continuous() {
        let law = sampler.law(&values);
        let mut draws = vec![0.0; 20_000];
        law.fill(&mut Stream::new(1, 0, "law"), &mut draws);
        draws.sort_by(f64::total_cmp);
        let count = draws.len() as f64;
        let gap =
            |(rank, &draw): (usize, &f64)| (law.cdf(draw).unwrap() - rank as f64 / count).abs();
        let kolmogorov = draws.iter().enumerate().map(gap).fold(0.0, f64::max);
        assert!(kolmogorov < 1.95 / count.sqrt(), "{law:?}: {kolmogorov}");
        assert_relative_eq!(
            draws.iter().sum::<f64>() / count,
            law.mean().unwrap(),
            max_relative = 0.04
        );
    }
}

#[test]
fn density_and_shortfall_are_the_derivative_and_integral_of_the_distribution_function() {
    for (sampler, values) in continuous() {
        let law = sampler.law(&values);
        for x in [0.9, 1.6, 3.0] {
            let slope = |f: &dyn Fn(f64) -> Option<f64>| {
                (f(x + 1e-5).unwrap() - f(x - 1e-5).unwrap()) / 2e-5
            };
            assert_relative_eq!(slope(&|x| law.cdf(x)), law.density(x).unwrap(), epsilon = 1e-5);
            assert_relative_eq!(slope(&|x| law.shortfall(x)), law.cdf(x).unwrap(), epsilon = 1e-5);
        }
        assert_eq!(law.shortfall(0.0), Some(0.0));
    }
}

#[test]
fn a_draws_slopes_equal_differences_on_the_same_stream() {
    for (sampler, values) in continuous() {
        for replication in 0..200 {
            let draw =
                |values: &[f64]| sampler.law(values).draw(&mut Stream::new(2, replication, "law"));
            let mut slopes = Vec::new();
            sampler
                .law(&values)
                .slopes(draw(&values), |parameter, slope| slopes.push((parameter, slope)));
            assert_eq!(slopes.len(), values.len());
            for (parameter, slope) in slopes {
                let moved = |step: f64| {
                    let mut values = values.clone();
                    values[parameter] += step;
                    draw(&values)
                };
                assert_relative_eq!(
                    slope,
                    (moved(1e-6) - moved(-1e-6)) / 2e-6,
                    max_relative = 1e-4,
                    epsilon = 1e-8
                );
            }
        }
    }
}

#[test]
fn an_empirical_law_draws_each_value_equally() {
    let law = bind(&Distribution::empirical([5.0, 1.0, 3.0])).law(&[]);
    let mut stream = Stream::new(3, 0, "law");
    let draws: Vec<f64> = (0..30_000).map(|_| law.draw(&mut stream)).collect();
    for value in [1.0, 3.0, 5.0] {
        assert!(draws.iter().filter(|&&draw| draw == value).count().abs_diff(10_000) < 300);
    }
}

#[test]
fn a_stream_belongs_to_its_seed_replication_and_source() {
    let first = |seed, replication, source| Stream::new(seed, replication, source).uniform();
    assert_eq!(first(1, 2, "inflow"), first(1, 2, "inflow"));
    for other in [
        first(2, 1, "inflow"),
        first(1, 3, "inflow"),
        first(0, 2, "inflow"),
        first(1, 2, "service"),
    ] {
        assert_ne!(first(1, 2, "inflow"), other);
    }
}
