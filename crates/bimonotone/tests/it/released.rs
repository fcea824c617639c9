//! The released items of the library. This stops compiling when one goes or changes.
//!
//! Made by `scripts/record-release`; do not edit it to make it compile.

#![allow(dead_code, clippy::all)]

use std::{
    fmt::Debug,
    panic::{RefUnwindSafe, UnwindSafe},
};

use bimonotone::*;

const _: () = {
    fn shape(value: Axis) {
        match value {
            Axis::X => {}
            Axis::Y => {}
        }
    }
    const _: fn(&str, [&str; 2]) -> Result<Axis> = Axis::named;
    const _: fn(&str, &[&str]) -> Result<Axis> = Axis::named_among;
    fn traits()
    where
        Axis: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&BoxGrid, Flags) -> BoxFamily = BoxFamily::new;
    const _: fn(BoxFamily, Options) -> BoxFamily = BoxFamily::with_options;
    const _: fn(&BoxFamily) -> Result<Count> = BoxFamily::count;
    const _: fn(&BoxFamily) -> Result<Plan> = BoxFamily::plan;
    const _: fn(&BoxFamily, &Count) -> Result<Verification> = BoxFamily::verify;
    const _: fn(&BoxFamily) -> Result<BoxMembers> = BoxFamily::members;
    fn traits()
    where
        BoxFamily: Clone + Debug + Send + Sync + Unpin,
    {
    }
};

const _: () = {
    const _: fn(&[usize]) -> Result<BoxGrid> = BoxGrid::new;
    const _: for<'s> fn(&'s BoxGrid) -> &'s [usize] = BoxGrid::sizes;
    fn traits()
    where
        BoxGrid: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display
            + std::hash::Hash
            + std::str::FromStr<Err = Error>,
    {
    }
};

const _: () = {
    fn traits()
    where
        BoxMembers: Debug
            + Send
            + Sync
            + Unpin
            + std::iter::Iterator<Item = std::result::Result<Vec<Vec<usize>>, Error>>,
    {
    }
};

const _: () = {
    fn shape(value: CellFormat) {
        match value {
            CellFormat::Topcom => {}
            CellFormat::Polymake => {}
            _ => {}
        }
    }
    fn traits()
    where
        CellFormat: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Cells, &Configuration) -> std::result::Result<Subdivision, Fault> = Cells::check;
    fn traits()
    where
        Cells: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&str) -> Result<CellsReader> = CellsReader::open;
    fn new(a0: impl std::io::Read + Send + 'static) -> CellsReader {
        CellsReader::new(a0)
    }
    fn traits()
    where
        CellsReader: Debug + Send + Unpin + std::iter::Iterator<Item = std::result::Result<Cells, Error>>,
    {
    }
};

const _: () = {
    fn shape(value: Claim) {
        match value {
            Claim { source, subject, printed, computed, method, holds, .. } => {
                let _: String = source;
                let _: String = subject;
                let _: Option<String> = printed;
                let _: String = computed;
                let _: String = method;
                let _: bool = holds;
            }
        }
    }
    fn traits()
    where
        Claim: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Configuration, bool, &Options) -> Result<Comparison> = Comparison::new;
    const _: fn(&BoxGrid, bool, &Options) -> Result<Comparison> = Comparison::of_box;
    const _: for<'s> fn(&'s Comparison) -> &'s [ComparisonRow] = Comparison::rows;
    fn traits()
    where
        Comparison: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display,
    {
    }
};

const _: () = {
    fn shape(value: ComparisonRow) {
        match value {
            ComparisonRow { name, flags, bimonotone, all, .. } => {
                let _: &'static str = name;
                let _: Flags = flags;
                let _: Option<Count> = bimonotone;
                let _: Option<Count> = all;
            }
        }
    }
    const _: fn(&ComparisonRow) -> Option<f64> = ComparisonRow::share;
    fn traits()
    where
        ComparisonRow: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Cone) {
        match value {
            Cone { inequalities, equations, .. } => {
                let _: Vec<Vec<Number>> = inequalities;
                let _: Vec<Vec<Number>> = equations;
            }
        }
    }
    const _: fn(Cone) -> Cone = Cone::lower;
    fn traits()
    where
        Cone: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Configuration) -> String = Configuration::to_topcom;
    const _: usize = Configuration::MAX_POINTS;
    fn new<T: Into<Number>>(a0: impl std::iter::IntoIterator<Item = [T; 2]>) -> Result<Configuration> {
        Configuration::new(a0)
    }
    const _: fn(usize, usize) -> Result<Configuration> = Configuration::grid;
    const _: fn(usize, usize) -> Result<Configuration> = Configuration::two_row;
    const _: fn(&Configuration) -> Result<Configuration> = Configuration::lattice;
    const _: fn(&Configuration) -> usize = Configuration::len;
    fn points<'s>(a0: &'s Configuration) -> impl std::iter::ExactSizeIterator<Item = Point> + 's {
        Configuration::points(a0)
    }
    const _: fn(&Configuration, usize) -> Option<Point> = Configuration::point;
    const _: fn(&Configuration) -> usize = Configuration::repeats;
    const _: for<'s> fn(&'s Configuration) -> &'s [usize] = Configuration::hull;
    const _: fn(&Configuration) -> Option<[usize; 2]> = Configuration::falling_hull_side;
    const _: fn(&Configuration) -> bool = Configuration::has_inner_collinear_point;
    fn traits()
    where
        Configuration: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Count) -> Option<u64> = Count::to_u64;
    const _: fn(&Count) -> Vec<u8> = Count::to_le_bytes;
    const _: fn(&[u8]) -> Count = Count::from_le_bytes;
    const _: fn(&Count, &Count) -> Option<f64> = Count::share_of;
    fn traits()
    where
        Count: Clone
            + Debug
            + Default
            + Eq
            + From<u64>
            + PartialEq
            + PartialEq<u64>
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::cmp::Ord
            + std::cmp::PartialOrd
            + std::fmt::Display
            + std::hash::Hash
            + std::ops::AddAssign<&'static Count>
            + std::str::FromStr<Err = Error>,
    {
    }
};

const _: () = {
    fn shape(value: CurveEdge) {
        match value {
            CurveEdge { ends, weight, .. } => {
                let _: [usize; 2] = ends;
                let _: Number = weight;
            }
        }
    }
    fn traits()
    where
        CurveEdge: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: CurveRay) {
        match value {
            CurveRay { vertex, direction, weight, .. } => {
                let _: usize = vertex;
                let _: Point = direction;
                let _: Number = weight;
            }
        }
    }
    fn traits()
    where
        CurveRay: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Data) {
        match value {
            Data { points, extra, names, .. } => {
                let _: Vec<Point> = points;
                let _: Option<Vec<Number>> = extra;
                let _: Option<[String; 2]> = names;
            }
        }
    }
    const _: fn(&Data) -> usize = Data::variables;
    const _: fn(Data, Option<Vec<Number>>) -> Result<Observations> = Data::observations;
    const _: fn(Data, Option<Vec<Number>>) -> Result<Dataset> = Data::dataset;
    fn traits()
    where
        Data: Clone + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn of_values(
        a0: impl std::iter::IntoIterator<Item: Into<Number>>,
        a1: impl std::iter::IntoIterator<Item: Into<Number>>,
    ) -> Result<Dataset> {
        Dataset::of_values(a0, a1)
    }
    const _: fn(Dataset, Axis, &str) -> Dataset = Dataset::named;
    const _: for<'s> fn(&'s Dataset) -> Vec<&'s str> = Dataset::names;
    const _: fn(Dataset, f64) -> Result<Dataset> = Dataset::tolerance;
    const _: fn(Dataset, Axis) -> Dataset = Dataset::flipped;
    const _: fn(Dataset, Axis) -> Result<Dataset> = Dataset::logged;
    const _: fn(&Dataset) -> Result<Observations> = Dataset::observations;
    const _: fn(&Dataset, Model, &Options) -> Result<Estimate> = Dataset::fit;
    const _: fn(&Dataset, &Estimate, Model, &Options) -> Result<Estimate> = Dataset::fit_from;
    const _: fn(&Dataset, Model, Mixture, &Options) -> Result<Estimate> = Dataset::fit_mixture;
    const _: fn(&Dataset, u64, &Options) -> Result<Test> = Dataset::test_log_concavity;
    fn traits()
    where
        Dataset: Clone + Debug + From<Observations> + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Decimal) {
        match value {
            Decimal::Point => {}
            Decimal::Comma => {}
            _ => {}
        }
    }
    fn traits()
    where
        Decimal: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Density) -> String = Density::to_json;
    const _: fn(&str) -> Result<Density> = Density::from_json;
    fn save(a0: &Density, a1: impl AsRef<std::path::Path>) -> Result<()> {
        Density::save(a0, a1)
    }
    const _: fn(&str) -> Result<Density> = Density::load;
    const _: fn(&Density, [f64; 2]) -> f64 = Density::cdf;
    const _: fn(&Density, Axis, f64) -> f64 = Density::marginal_cdf;
    const _: fn(&Density, Axis, f64) -> Result<f64> = Density::marginal_quantile;
    const _: fn(&Density, Axis, [f64; 2]) -> f64 = Density::conditional_pdf;
    const _: fn(&Density, Axis, f64, f64) -> Result<f64> = Density::conditional_quantile;
    const _: fn(&Density, f64) -> Result<Region> = Density::region;
    const _: fn(&Density) -> Result<Smoothed> = Density::smoothed;
    const _: fn(&Density) -> Model = Density::model;
    const _: for<'s> fn(&'s Density) -> &'s Subdivision = Density::subdivision;
    const _: for<'s> fn(&'s Density) -> &'s [f64] = Density::log_density;
    const _: for<'s> fn(&'s Density) -> [&'s str; 2] = Density::names;
    const _: fn(&Density, Axis) -> bool = Density::is_flipped;
    const _: for<'s> fn(&'s Density) -> &'s FitReport = Density::report;
    const _: fn(&Density, Axis) -> [f64; 2] = Density::range;
    const _: fn(&Density, [f64; 2]) -> f64 = Density::log_pdf;
    const _: fn(&Density, [f64; 2]) -> f64 = Density::pdf;
    const _: fn(&Density, Axis, f64) -> f64 = Density::marginal;
    const _: fn(&Density) -> [f64; 2] = Density::mean;
    const _: fn(&Density) -> [[f64; 2]; 2] = Density::covariance;
    fn samples<'s>(a0: &'s Density, a1: u64) -> impl std::iter::Iterator<Item = [f64; 2]> + 's {
        Density::samples(a0, a1)
    }
    const _: fn(&Density, Option<&Observations>) -> Picture = Density::picture;
    const _: fn(&Density, &Plot) -> Result<Picture> = Density::plot;
    const _: fn(&Density) -> Picture = Density::tent_picture;
    fn traits()
    where
        Density: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
        Estimate: From<Density>,
    {
    }
};

const _: () = {
    const _: fn(&Error) -> ErrorKind = Error::kind;
    const _: for<'s> fn(&'s Error) -> &'s Message = Error::message;
    fn traits()
    where
        Error: Clone
            + Debug
            + Eq
            + From<Fault>
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::error::Error
            + std::fmt::Display,
    {
    }
};

const _: () = {
    fn shape(value: ErrorKind) {
        match value {
            ErrorKind::Input => {}
            ErrorKind::Limit => {}
            ErrorKind::Cancelled => {}
            ErrorKind::Mismatch => {}
            _ => {}
        }
    }
    fn traits()
    where
        ErrorKind: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Estimate) -> String = Estimate::to_json;
    const _: fn(&str) -> Result<Estimate> = Estimate::from_json;
    fn save(a0: &Estimate, a1: impl AsRef<std::path::Path>) -> Result<()> {
        Estimate::save(a0, a1)
    }
    const _: fn(&str) -> Result<Estimate> = Estimate::load;
    const _: fn(&Estimate) -> Vec<f64> = Estimate::mean;
    const _: fn(&Estimate) -> Vec<Vec<f64>> = Estimate::covariance;
    const _: fn(&Estimate, &[f64]) -> f64 = Estimate::log_pdf;
    const _: fn(&Estimate, &[f64]) -> f64 = Estimate::pdf;
    const _: fn(&Estimate, &[f64]) -> Vec<f64> = Estimate::memberships;
    const _: fn(&Estimate, &[f64]) -> Option<usize> = Estimate::classify;
    const _: fn(&Estimate, &[f64]) -> f64 = Estimate::cdf;
    const _: fn(&Estimate, Axis, f64) -> f64 = Estimate::marginal;
    const _: fn(&Estimate, Axis, f64) -> f64 = Estimate::marginal_cdf;
    const _: fn(&Estimate, Axis, f64) -> Result<f64> = Estimate::marginal_quantile;
    const _: fn(&Estimate, Axis, [f64; 2]) -> f64 = Estimate::conditional_pdf;
    const _: fn(&Estimate, Axis, f64, &[f64]) -> Result<Vec<f64>> = Estimate::conditional_quantiles;
    const _: fn(&Estimate, Axis) -> [f64; 2] = Estimate::range;
    fn samples<'s>(a0: &'s Estimate, a1: u64) -> impl std::iter::Iterator<Item = Vec<f64>> + Send + 's {
        Estimate::samples(a0, a1)
    }
    const _: fn(&Estimate, f64) -> Result<Regions> = Estimate::region;
    const _: for<'s> fn(&'s Estimate) -> Vec<&'s str> = Estimate::names;
    const _: fn(&Estimate) -> Model = Estimate::model;
    const _: fn(&Estimate, Axis) -> bool = Estimate::is_logged;
    const _: fn(&Estimate, Axis) -> bool = Estimate::is_flipped;
    const _: fn(&Estimate) -> bool = Estimate::is_smoothed;
    const _: fn(&Estimate) -> bool = Estimate::is_mixture;
    const _: for<'s> fn(&'s Estimate) -> &'s FitReport = Estimate::report;
    const _: for<'s> fn(&'s Estimate) -> &'s [f64] = Estimate::history;
    const _: fn(&Estimate) -> Vec<f64> = Estimate::proportions;
    const _: fn(&Estimate) -> Vec<Estimate> = Estimate::components;
    const _: for<'s> fn(&'s Estimate) -> Option<&'s Density> = Estimate::density;
    const _: fn(&Estimate) -> Option<Vec<[f64; 2]>> = Estimate::knots;
    const _: fn(&Estimate) -> Result<Estimate> = Estimate::smoothed;
    const _: fn(&Estimate, &[f64]) -> Result<Estimate> = Estimate::smoothed_by;
    const _: fn(&Estimate) -> Message = Estimate::verdict;
    const _: fn(&Estimate, &Plot) -> Result<Picture> = Estimate::plot;
    const _: fn(&Estimate) -> Result<Picture> = Estimate::tent_picture;
    fn traits()
    where
        Estimate:
            Clone + Debug + From<Density> + From<Smoothed> + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape<'a>(value: Event<'a>) {
        match value {
            Event::Progress { stage, fraction, .. } => {
                let _: &'a str = stage;
                let _: f64 = fraction;
            }
            Event::Note { 0: f0 } => {
                let _: &'a str = f0;
            }
            _ => {}
        }
    }
    fn traits()
    where
        Event<'static>: Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Family) -> Result<Count> = Family::count;
    const _: fn(&Family, Method) -> Result<Count> = Family::count_by;
    const _: fn(&Family, Shard) -> Result<Count> = Family::count_shard;
    const _: fn(&Family) -> Result<Vec<(usize, Count)>> = Family::count_by_cells;
    const _: fn(&Family, Method) -> Result<Plan> = Family::plan;
    const _: fn(&Family) -> Result<Plan> = Family::plan_by_cells;
    const _: fn(&Family) -> Result<FlipGraph> = Family::flip_graph;
    const _: fn(&Configuration, Flags) -> Family = Family::new;
    const _: fn(Family, Options) -> Family = Family::with_options;
    const _: fn(&Family, [usize; 2]) -> Result<Family> = Family::including;
    const _: fn(&Family, [usize; 2]) -> Result<Family> = Family::excluding;
    const _: for<'s> fn(&'s Family) -> &'s Configuration = Family::configuration;
    const _: fn(&Family) -> Flags = Family::flags;
    const _: fn(&Family, &Subdivision) -> Result<bool> = Family::contains;
    fn neighbours(
        a0: &Family,
        a1: &Subdivision,
    ) -> Result<impl std::iter::Iterator<Item = Result<Subdivision>> + Send + use<>> {
        Family::neighbours(a0, a1)
    }
    const _: fn(&Family, Option<&Subdivision>, u64, u64) -> Result<Walk> = Family::walk;
    const _: fn(&Family) -> Result<Members> = Family::members;
    const _: fn(&Family, Shard) -> Result<Members> = Family::shard;
    const _: fn(&Family, &Count) -> Result<Option<Subdivision>> = Family::nth;
    const _: fn(&Family, &Subdivision) -> Result<Option<Count>> = Family::rank;
    const _: fn(&Family) -> Orbits = Family::orbits;
    const _: fn(&Family) -> Result<Vec<u64>> = Family::moduli;
    const _: fn(&Family, u64) -> Result<u64> = Family::residue;
    const _: fn(&Family, &[(u64, u64)]) -> Result<Count> = Family::join_residues;
    const _: fn(&Family, u64) -> Result<Samples> = Family::samples;
    const _: fn(&Family, &Count, Method) -> Result<Verification> = Family::verify;
    fn traits()
    where
        Family: Clone + Debug + Send + Sync + Unpin,
    {
    }
};

const _: () = {
    fn shape(value: Fault) {
        match value {
            Fault::IndexOutOfRange { cell, index, points, .. } => {
                let _: usize = cell;
                let _: String = index;
                let _: usize = points;
            }
            Fault::NoArea { cell, .. } => {
                let _: usize = cell;
            }
            Fault::NotConvex { cell, .. } => {
                let _: usize = cell;
            }
            Fault::Overlap { cells, point, .. } => {
                let _: [usize; 2] = cells;
                let _: usize = point;
            }
            Fault::Gap { cells, point, .. } => {
                let _: Vec<usize> = cells;
                let _: usize = point;
            }
            _ => {}
        }
    }
    const _: fn(&Fault) -> &'static str = Fault::name;
    const _: for<'s> fn(&'s Fault) -> &'s [usize] = Fault::cells;
    fn traits()
    where
        Fault: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::error::Error
            + std::fmt::Display,
        Error: From<Fault>,
    {
    }
};

const _: () = {
    fn shape(value: FitReport) {
        match value {
            FitReport {
                mean_log_likelihood,
                observations,
                sample_covariance,
                stop,
                gap,
                tolerance,
                rounds,
                ..
            } => {
                let _: f64 = mean_log_likelihood;
                let _: usize = observations;
                let _: Option<[[f64; 2]; 2]> = sample_covariance;
                let _: Stop = stop;
                let _: Option<f64> = gap;
                let _: f64 = tolerance;
                let _: usize = rounds;
            }
        }
    }
    const _: fn(&FitReport) -> bool = FitReport::converged;
    const _: fn(&FitReport) -> String = FitReport::verdict;
    fn traits()
    where
        FitReport: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Flags) {
        match value {
            Flags { all, face_to_face, triangulations, full, regular, .. } => {
                let _: bool = all;
                let _: bool = face_to_face;
                let _: bool = triangulations;
                let _: bool = full;
                let _: bool = regular;
            }
        }
    }
    const _: fn(Flags, bool) -> Flags = Flags::all;
    const _: fn(Flags, bool) -> Flags = Flags::face_to_face;
    const _: fn(Flags, bool) -> Flags = Flags::triangulations;
    const _: fn(Flags, bool) -> Flags = Flags::full;
    const _: fn(Flags, bool) -> Flags = Flags::regular;
    const _: fn(Flags) -> bool = Flags::allows_t_junctions;
    fn traits()
    where
        Flags: Clone
            + Copy
            + Debug
            + Default
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display
            + std::hash::Hash,
    {
    }
};

const _: () = {
    const _: fn(&FlipGraph, &mut dyn std::io::Write, GraphFormat) -> std::io::Result<()> = FlipGraph::write;
    fn save(a0: &FlipGraph, a1: impl AsRef<std::path::Path>) -> Result<()> {
        FlipGraph::save(a0, a1)
    }
    fn save_as(a0: &FlipGraph, a1: impl AsRef<std::path::Path>, a2: GraphFormat) -> Result<()> {
        FlipGraph::save_as(a0, a1, a2)
    }
    const _: fn(&FlipGraph) -> usize = FlipGraph::node_count;
    const _: fn(&FlipGraph) -> u64 = FlipGraph::edge_count;
    const _: for<'s> fn(&'s FlipGraph) -> &'s [usize] = FlipGraph::component_sizes;
    fn nodes<'s>(a0: &'s FlipGraph) -> impl std::iter::ExactSizeIterator<Item = Subdivision> + 's {
        FlipGraph::nodes(a0)
    }
    fn edges<'s>(a0: &'s FlipGraph) -> impl std::iter::Iterator<Item = [usize; 2]> + 's {
        FlipGraph::edges(a0)
    }
    fn traits()
    where
        FlipGraph: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn traits()
    where
        FlipsToStandard: Clone
            + Debug
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::iter::Iterator<Item = Subdivision>,
    {
    }
};

const _: () = {
    const _: fn(usize, bool) -> Result<Formula> = Formula::new;
    const _: fn(&Formula) -> Vec<Number> = Formula::coefficients;
    const _: fn(&Formula) -> usize = Formula::holds_from;
    const _: fn(&Formula, usize) -> Result<Count> = Formula::evaluate;
    const _: fn(&Formula) -> String = Formula::latex;
    fn traits()
    where
        Formula: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display,
    {
    }
};

const _: () = {
    fn shape(value: GraphFormat) {
        match value {
            GraphFormat::Dot => {}
            GraphFormat::GraphMl => {}
            _ => {}
        }
    }
    fn of_path(a0: impl AsRef<std::path::Path>) -> Result<GraphFormat> {
        GraphFormat::of_path(a0)
    }
    fn traits()
    where
        GraphFormat: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Homogeneous) {
        match value {
            Homogeneous::First => {}
            Homogeneous::Last => {}
            _ => {}
        }
    }
    fn traits()
    where
        Homogeneous: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Independence) {
        match value {
            Independence::Low => {}
            Independence::Medium => {}
            Independence::High => {}
            _ => {}
        }
    }
    fn traits()
    where
        Independence: Clone
            + Copy
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::cmp::Ord
            + std::cmp::PartialOrd
            + std::fmt::Display,
    {
    }
};

const _: () = {
    const _: fn(&Members) -> Count = Members::first_rank;
    const _: fn(&mut Members, &mut String) -> Result<bool> = Members::append_next;
    fn traits()
    where
        Members:
            Debug + Send + Sync + Unpin + std::iter::Iterator<Item = std::result::Result<Subdivision, Error>>,
    {
    }
};

const _: () = {
    const _: fn(&Message, Wording) -> String = Message::worded;
    fn settings<'s>(a0: &'s Message) -> impl std::iter::Iterator<Item = &'s Setting> {
        Message::settings(a0)
    }
    fn traits()
    where
        Message: Clone
            + Debug
            + Default
            + Eq
            + From<&'static str>
            + From<Setting>
            + From<String>
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Method) {
        match value {
            Method::Auto => {}
            Method::Sweep => {}
            Method::EdgeSubsets => {}
            Method::Flips => {}
            _ => {}
        }
    }
    fn traits()
    where
        Method: Clone
            + Copy
            + Debug
            + Default
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(usize) -> Mixture = Mixture::of;
    const _: fn(Mixture, u64) -> Mixture = Mixture::seed;
    const _: fn(Mixture, usize) -> Mixture = Mixture::most_steps;
    fn traits()
    where
        Mixture: Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Model) {
        match value {
            Model::Mtp2 => {}
            Model::LogConcave => {}
            _ => {}
        }
    }
    fn traits()
    where
        Model: Clone
            + Copy
            + Debug
            + Default
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display
            + std::str::FromStr<Err = Error>,
    {
    }
};

const _: () = {
    const _: fn(&Number) -> f64 = Number::to_f64;
    fn traits()
    where
        Number: Clone
            + Debug
            + Default
            + Eq
            + From<i32>
            + From<i64>
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::cmp::Ord
            + std::cmp::PartialOrd
            + std::convert::TryFrom<f64, Error = Error>
            + std::fmt::Display
            + std::hash::Hash
            + std::ops::Neg<Output = Number>
            + std::str::FromStr<Err = Error>,
    {
    }
};

const _: () = {
    const _: fn(&Observations, Model, &Options) -> Result<Density> = Observations::fit;
    const _: fn(&Observations, &Density, Model, &Options) -> Result<Density> = Observations::fit_from;
    fn new<T: Into<Number>>(a0: impl std::iter::IntoIterator<Item = [T; 2]>) -> Result<Observations> {
        Observations::new(a0)
    }
    fn weighted<T: Into<Number>>(
        a0: impl std::iter::IntoIterator<Item = [T; 2]>,
        a1: impl std::iter::IntoIterator<Item: Into<Number>>,
    ) -> Result<Observations> {
        Observations::weighted(a0, a1)
    }
    const _: fn(Observations, &str, &str) -> Observations = Observations::named;
    const _: fn(Observations, f64) -> Result<Observations> = Observations::tolerance;
    const _: fn(Observations, Axis) -> Observations = Observations::flipped;
    const _: for<'s> fn(&'s Observations) -> [&'s str; 2] = Observations::names;
    fn points<'s>(a0: &'s Observations) -> impl std::iter::ExactSizeIterator<Item = (Point, Number)> + 's {
        Observations::points(a0)
    }
    const _: fn(&Observations, usize, u64, &Options) -> Result<Test> = Observations::test;
    fn traits()
    where
        Observations: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
        Dataset: From<Observations>,
    {
    }
};

const _: () = {
    const _: fn(Options, usize) -> Options = Options::threads;
    const _: fn(Options, u64) -> Options = Options::memory;
    const _: fn(Options, std::time::Duration) -> Options = Options::time_limit;
    fn checkpoint(a0: Options, a1: impl Into<std::path::PathBuf>, a2: std::time::Duration) -> Options {
        Options::checkpoint(a0, a1, a2)
    }
    const _: fn(Options, std::sync::Arc<std::sync::atomic::AtomicBool>) -> Options = Options::cancel_flag;
    fn on_event(a0: Options, a1: impl std::ops::Fn(Event<'_>) + Send + Sync + 'static) -> Options {
        Options::on_event(a0, a1)
    }
    const _: fn(Options, Wording) -> Options = Options::wording;
    fn traits()
    where
        Options: Clone + Debug + Default + Send + Sync + Unpin,
    {
    }
};

const _: () = {
    const _: fn(Orbits, Options) -> Orbits = Orbits::with_options;
    const _: for<'s> fn(&'s Orbits) -> &'s [Vec<usize>] = Orbits::symmetries;
    const _: fn(&Orbits) -> Result<Count> = Orbits::count;
    const _: fn(&Orbits) -> Result<Vec<(usize, Count)>> = Orbits::count_by_cells;
    const _: fn(&Orbits) -> Result<Plan> = Orbits::plan;
    const _: fn(&Orbits) -> Result<Members> = Orbits::members;
    const _: fn(&Orbits, Shard) -> Result<Members> = Orbits::shard;
    fn traits()
    where
        Orbits: Clone + Debug + Send + Sync + Unpin,
    {
    }
};

const _: () = {
    const _: fn(&Picture, PictureFormat) -> Result<Vec<u8>> = Picture::render;
    fn save(a0: &Picture, a1: impl AsRef<std::path::Path>) -> Result<()> {
        Picture::save(a0, a1)
    }
    fn traits()
    where
        Picture: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: PictureFormat) {
        match value {
            PictureFormat::Svg => {}
            PictureFormat::Png => {}
            PictureFormat::Tikz => {}
            PictureFormat::Pdf => {}
            _ => {}
        }
    }
    fn of_path(a0: impl AsRef<std::path::Path>) -> Result<PictureFormat> {
        PictureFormat::of_path(a0)
    }
    fn traits()
    where
        PictureFormat:
            Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Plan) {
        match value {
            Plan { engine, seconds, bytes, least_bytes, .. } => {
                let _: &'static str = engine;
                let _: Option<f64> = seconds;
                let _: Option<u64> = bytes;
                let _: Option<u64> = least_bytes;
            }
        }
    }
    fn traits()
    where
        Plan:
            Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::fmt::Display,
    {
    }
};

const _: () = {
    const _: fn(Plot, &[f64]) -> Plot = Plot::masses;
    const _: fn(Plot, &[f64]) -> Plot = Plot::levels;
    const _: fn(Plot) -> Plot = Plot::bands;
    const _: fn(Plot, Axis, &[f64]) -> Plot = Plot::quantiles;
    const _: fn(Plot, bool) -> Plot = Plot::cells;
    const _: fn(Plot, &Observations) -> Plot = Plot::data;
    const _: fn(Plot, &Dataset) -> Plot = Plot::dataset;
    const _: fn(Plot, &str) -> Plot = Plot::title;
    const _: fn(Plot, Axis, &str) -> Plot = Plot::label;
    const _: fn(Plot, Axis, f64, f64) -> Plot = Plot::limits;
    fn traits()
    where
        Plot: Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn alias(value: Point) -> [Number; 2] {
        value
    }
};

const _: () = {
    const _: fn(Reader, &str, &str) -> Reader = Reader::columns;
    const _: fn(Reader, &str) -> Reader = Reader::column;
    const _: fn(Reader, bool) -> Reader = Reader::allow_one_column;
    const _: fn(Reader, &str) -> Reader = Reader::logged;
    const _: fn(Reader, &str) -> Reader = Reader::extra_column;
    const _: fn(Reader, Decimal) -> Reader = Reader::decimal;
    const _: fn(Reader, bool) -> Reader = Reader::header;
    const _: fn(Reader, bool) -> Reader = Reader::keep_rows;
    const _: fn(Reader, usize) -> Reader = Reader::skip_lines;
    const _: fn(Reader, usize) -> Reader = Reader::skip_footer;
    const _: fn(Reader, Homogeneous) -> Reader = Reader::homogeneous;
    const _: fn(Reader, &str) -> Reader = Reader::sheet;
    const _: fn(Reader, bool) -> Reader = Reader::skip_missing;
    const _: fn(Reader, Options) -> Reader = Reader::with_options;
    const _: fn(&Reader, &str) -> Result<Configuration> = Reader::configuration;
    const _: fn(&Reader, &str) -> Result<Data> = Reader::data;
    const _: fn(&Reader, &[u8]) -> Result<Data> = Reader::parse;
    const _: fn(&Reader, &str) -> Result<Vec<Number>> = Reader::numbers;
    const _: fn(&Reader, &str, &str) -> Result<(Data, Vec<Number>)> = Reader::data_with_numbers;
    fn traits()
    where
        Reader: Clone + Debug + Default + Send + Sync + Unpin,
    {
    }
};

const _: () = {
    fn shape(value: Region) {
        match value {
            Region { mass, threshold, polygon, .. } => {
                let _: f64 = mass;
                let _: f64 = threshold;
                let _: Vec<[f64; 2]> = polygon;
            }
        }
    }
    fn traits()
    where
        Region: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Regions) {
        match value {
            Regions { mass, threshold, polygons, intervals, .. } => {
                let _: f64 = mass;
                let _: f64 = threshold;
                let _: Vec<Vec<[f64; 2]>> = polygons;
                let _: Vec<[f64; 2]> = intervals;
            }
        }
    }
    fn traits()
    where
        Regions: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Regularity) {
        match value {
            Regularity::Heights { 0: f0 } => {
                let _: Vec<Number> = f0;
            }
            Regularity::TJunction { 0: f0 } => {
                let _: usize = f0;
            }
            Regularity::Farkas { 0: f0 } => {
                let _: Vec<(usize, Point)> = f0;
            }
            _ => {}
        }
    }
    const _: fn(&Regularity) -> bool = Regularity::is_regular;
    fn traits()
    where
        Regularity: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn alias<T>(value: Result<T>) -> std::result::Result<T, Error> {
        value
    }
};

const _: () = {
    fn traits()
    where
        Samples:
            Debug + Send + Sync + Unpin + std::iter::Iterator<Item = std::result::Result<Subdivision, Error>>,
    {
    }
};

const _: () = {
    fn shape(value: Setting) {
        match value {
            Setting { name, value, .. } => {
                let _: &'static str = name;
                let _: SettingValue = value;
            }
        }
    }
    fn traits()
    where
        Setting: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display,
        Message: From<Setting>,
    {
    }
};

const _: () = {
    fn shape(value: SettingValue) {
        match value {
            SettingValue::Unstated => {}
            SettingValue::On => {}
            SettingValue::Number { 0: f0 } => {
                let _: String = f0;
            }
            SettingValue::Word { 0: f0 } => {
                let _: &'static str = f0;
            }
            _ => {}
        }
    }
    fn traits()
    where
        SettingValue: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(u64, u64) -> Result<Shard> = Shard::new;
    fn traits()
    where
        Shard: Clone
            + Copy
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display,
    {
    }
};

const _: () = {
    const _: fn(&Configuration) -> Sheet = Sheet::new;
    const _: fn(Sheet, bool) -> Sheet = Sheet::labels;
    const _: fn(Sheet, usize) -> Sheet = Sheet::per_row;
    const _: fn(&mut Sheet, Subdivision) -> Result<()> = Sheet::add;
    const _: fn(&Sheet) -> Picture = Sheet::picture;
    fn traits()
    where
        Sheet: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Side) {
        match value {
            Side { cell, ends, .. } => {
                let _: usize = cell;
                let _: [usize; 2] = ends;
            }
        }
    }
    fn traits()
    where
        Side: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: for<'s> fn(&'s Smoothed) -> &'s Density = Smoothed::fit;
    const _: fn(&Smoothed) -> [[f64; 2]; 2] = Smoothed::covariance;
    const _: fn(&Smoothed, Axis) -> [f64; 2] = Smoothed::range;
    const _: fn(&Smoothed, [f64; 2]) -> f64 = Smoothed::log_pdf;
    const _: fn(&Smoothed, [f64; 2]) -> f64 = Smoothed::pdf;
    const _: fn(&Smoothed, Axis, f64) -> f64 = Smoothed::marginal;
    fn samples<'s>(a0: &'s Smoothed, a1: u64) -> impl std::iter::Iterator<Item = [f64; 2]> + 's {
        Smoothed::samples(a0, a1)
    }
    const _: fn(&Smoothed, &Plot) -> Result<Picture> = Smoothed::plot;
    fn traits()
    where
        Smoothed: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
        Estimate: From<Smoothed>,
    {
    }
};

const _: () = {
    fn shape(value: Stop) {
        match value {
            Stop::GapClosed => {}
            Stop::NoMoreGain => {}
            Stop::TimeLimit => {}
            Stop::Stalled => {}
            Stop::Collapsed => {}
            _ => {}
        }
    }
    fn traits()
    where
        Stop: Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    const _: fn(&Subdivision, CellFormat) -> String = Subdivision::to_format;
    fn new(
        a0: &Configuration,
        a1: impl std::iter::IntoIterator<Item: AsRef<[usize]>>,
    ) -> std::result::Result<Subdivision, Fault> {
        Subdivision::new(a0, a1)
    }
    fn from_sets(
        a0: &Configuration,
        a1: impl std::iter::IntoIterator<Item: AsRef<[usize]>>,
    ) -> std::result::Result<Subdivision, Fault> {
        Subdivision::from_sets(a0, a1)
    }
    const _: fn(&Subdivision) -> Vec<usize> = Subdivision::t_junctions;
    const _: fn(&Subdivision, usize) -> Option<Side> = Subdivision::side_through;
    const _: fn(&Subdivision) -> bool = Subdivision::is_face_to_face;
    const _: fn(&Subdivision) -> bool = Subdivision::is_triangulation;
    const _: fn(&Subdivision) -> Option<Vec<Number>> = Subdivision::gkz;
    const _: fn(&Subdivision, &Options) -> Result<Cone> = Subdivision::cone;
    const _: fn(&Subdivision, &Options) -> Result<Regularity> = Subdivision::regularity;
    const _: fn(&Subdivision, [usize; 2]) -> Result<bool> = Subdivision::has_edge;
    const _: for<'s> fn(&'s Subdivision) -> &'s Configuration = Subdivision::configuration;
    fn cells<'s>(a0: &'s Subdivision) -> impl std::iter::ExactSizeIterator<Item = &'s [usize]> + Clone {
        Subdivision::cells(a0)
    }
    const _: fn(&Subdivision) -> Option<Side> = Subdivision::falling_side;
    const _: fn(&Subdivision) -> bool = Subdivision::is_bimonotone;
    const _: fn(&Subdivision) -> Vec<usize> = Subdivision::unused_points;
    const _: fn(&Subdivision) -> bool = Subdivision::is_full;
    const _: fn(&Subdivision) -> Result<FlipsToStandard> = Subdivision::flips_to_standard;
    fn traits()
    where
        Subdivision: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::fmt::Display
            + std::hash::Hash,
    {
    }
};

const _: () = {
    fn new(
        a0: impl std::iter::IntoIterator<Item = usize>,
        a1: impl std::iter::IntoIterator<Item = usize>,
    ) -> Result<Table> {
        Table::new(a0, a1)
    }
    fn diagonal(a0: impl std::iter::IntoIterator<Item = usize>) -> Result<Table> {
        Table::diagonal(a0)
    }
    fn entries<'s>(
        a0: &'s Table,
    ) -> impl std::iter::ExactSizeIterator<Item = ([usize; 2], Option<&'s Count>)> {
        Table::entries(a0)
    }
    const _: fn(Table, Flags, Method, &Options) -> Result<Table> = Table::counted;
    const _: fn(&Table, TableFormat) -> Result<String> = Table::to_format;
    fn traits()
    where
        Table: Clone
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::iter::FromIterator<([usize; 2], Option<Count>)>,
    {
    }
};

const _: () = {
    fn shape(value: TableFormat) {
        match value {
            TableFormat::Text => {}
            TableFormat::Csv => {}
            TableFormat::Markdown => {}
            TableFormat::Latex => {}
            TableFormat::BFile => {}
            _ => {}
        }
    }
    fn traits()
    where
        TableFormat: Clone
            + Copy
            + Debug
            + Eq
            + PartialEq
            + RefUnwindSafe
            + Send
            + Sync
            + Unpin
            + UnwindSafe
            + std::str::FromStr<Err = Error>,
    {
    }
};

const _: () = {
    fn new(a0: &Configuration, a1: impl std::iter::IntoIterator<Item: Into<Number>>) -> Result<Tent> {
        Tent::new(a0, a1)
    }
    const _: for<'s> fn(&'s Tent) -> &'s Subdivision = Tent::subdivision;
    const _: fn(&Tent) -> TropicalCurve = Tent::curve;
    fn heights<'s>(a0: &'s Tent) -> impl std::iter::ExactSizeIterator<Item = Number> + 's {
        Tent::heights(a0)
    }
    const _: fn(&Tent, &Point) -> Option<Number> = Tent::evaluate;
    const _: fn(&Tent) -> Option<[usize; 2]> = Tent::supermodularity_violation;
    const _: fn(&Tent) -> bool = Tent::is_supermodular;
    const _: fn(&Tent, bool) -> Picture = Tent::picture;
    fn traits()
    where
        Tent: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Test) {
        match value {
            Test { statistic, p_value, replicates, .. } => {
                let _: f64 = statistic;
                let _: f64 = p_value;
                let _: usize = replicates;
            }
        }
    }
    fn traits()
    where
        Test: Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: TropicalCurve) {
        match value {
            TropicalCurve { vertices, edges, rays, .. } => {
                let _: Vec<Point> = vertices;
                let _: Vec<CurveEdge> = edges;
                let _: Vec<CurveRay> = rays;
            }
        }
    }
    const _: fn(&TropicalCurve) -> String = TropicalCurve::to_json;
    const _: fn(&TropicalCurve) -> Picture = TropicalCurve::picture;
    fn traits()
    where
        TropicalCurve: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn shape(value: Verification) {
        match value {
            Verification { route, independence, reason, .. } => {
                let _: String = route;
                let _: Independence = independence;
                let _: String = reason;
            }
        }
    }
    fn traits()
    where
        Verification: Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }
};

const _: () = {
    fn traits()
    where
        Walk:
            Debug + Send + Sync + Unpin + std::iter::Iterator<Item = std::result::Result<Subdivision, Error>>,
    {
    }
};

const _: () = {
    fn alias(value: Wording) -> fn(&Setting) -> String {
        value
    }
};

const _: () = {
    const _: fn(&Options) -> Result<Vec<Claim>> = check_paper;
};
