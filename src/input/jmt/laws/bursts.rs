//! JMT's general bursts as a Markovian arrival process.

use super::given::Given;
use crate::input::jmt::report::{Outcome, Refusal};
use crate::input::jmt::xml::Element;
use crate::law::{Distribution, Map, PhaseType};
use crate::numeric::Matrix;

impl Given<'_> {
    /// "Burst (General)": intervals of two kinds, each with a law of its length and a law of the
    /// gaps within it. A gap that an interval's end cuts short starts anew.
    pub fn bursts(self) -> Outcome<Map> {
        let laws = |holder: Element<'_>| -> Outcome<[PhaseType; 2]> {
            let inside = holder.parts().filter(|part| part.class() == "DistributionContainer");
            let laws: Vec<_> =
                inside.map(|part| Given::inside(part)?.phase_type()).collect::<Outcome<_>>()?;
            laws.try_into().map_err(|_| self.lacks("pair of distributions"))
        };
        let (lengths, gaps) = (laws(self.distribution)?, laws(self.parameters)?);
        let option = |class| self.distribution.parts().find(|part| part.class() == class);
        let first =
            option("Double").and_then(Element::number).ok_or_else(|| self.lacks("probability"))?;
        let alternates = option("Boolean").is_some_and(Element::is_true);
        let next = if alternates { [[0.0, 1.0], [1.0, 0.0]] } else { [[first, 1.0 - first]; 2] };
        let orders = [0, 1].map(|kind| lengths[kind].order() * gaps[kind].order());
        let (starts, order) = ([0, orders[0]], orders[0] + orders[1]);
        if order > crate::law::check::MAX_PHASES {
            return Err(Refusal(
                format!("a Burst distribution of {order} phases"),
                "use fewer phases",
            ));
        }
        let (mut d0, mut d1) = (Matrix::zeros(order, order), Matrix::zeros(order, order));
        let identity = |law: &PhaseType| Matrix::identity(law.order(), law.order());
        for (from, (length, gap)) in lengths.iter().zip(&gaps).enumerate() {
            let (corner, shape) = ((starts[from], starts[from]), (orders[from], orders[from]));
            let within = length.t.kronecker(&identity(gap)) + identity(length).kronecker(&gap.t);
            d0.view_mut(corner, shape).copy_from(&within);
            d1.view_mut(corner, shape)
                .copy_from(&identity(length).kronecker(&Map::renewal(gap).d1));
            for to in 0..2 {
                let restart =
                    Matrix::from_fn(gap.order(), gaps[to].order(), |_, j| gaps[to].alpha[j]);
                let mut block = d0.view_mut((starts[from], starts[to]), (orders[from], orders[to]));
                block += (length.exits() * &lengths[to].alpha).kronecker(&restart) * next[from][to];
            }
        }
        Ok(Map { d0, d1 })
    }

    fn phase_type(self) -> Outcome<PhaseType> {
        let get = |key| self.number(key);
        let law = match self.name() {
            "Exponential" => Distribution::exponential(1.0 / get("lambda")?),
            "Erlang" => Distribution::erlang(get("r")? as usize, get("r")? / get("alpha")?),
            "HyperExp" => Distribution::exponential_mixture(
                &[get("p")?, 1.0 - get("p")?],
                &[get("lambda1")?, get("lambda2")?],
            ),
            "Coxian" => {
                Distribution::coxian(&[get("lambda0")?, get("lambda1")?], &[1.0 - get("phi0")?])
            }
            "PhaseType" => {
                Distribution::phase_type(&self.rows("alpha")?.concat(), &self.rows("T")?)
            }
            other => {
                let what =
                    format!("the distribution `{other}` inside a Burst, which is not supported");
                return Err(Refusal(
                    what,
                    "use exponential, Erlang, hyperexponential, Coxian or phase-type parts",
                ));
            }
        };
        law.ok().and_then(|law| law.as_phase_type()).ok_or_else(|| self.lacks("set of parameters"))
    }
}
