//! The findings as one HTML page, with no script and nothing to fetch.

mod chart;
mod figures;
mod muscle_figures;
mod muscle_sketch;
mod peep_figures;
mod sketch;

pub use sketch::Sketch;

use super::{effort, peep_trial, sheets, words};
use crate::output::{Sheet, is_text};
use anyhow::Result;
use chart::Chart;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use oscivent_core::estimate::impedance::Part;
use oscivent_replay::Findings;

pub fn page(findings: &Findings, sketch: &Sketch) -> Result<String> {
    let (headline, details) = words::recording(findings);
    let page = html! {
        (DOCTYPE)
        html lang="en-GB" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (findings.file_name) " · oscivent" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    h1 { (findings.file_name) }
                    p { (headline) @if let Some(start) = &findings.description.start_time { ", from " (start) } }
                }
                section #findings { h2 { "Findings" } (list(&words::findings(findings))) }
                (waveforms(findings, sketch)?)
                (muscles(findings, sketch)?)
                @for part in findings.parts() { (spectrum(findings, part)?) }
                (holds(findings, sketch)?)
                (within_breath(findings)?)
                (peep_trial(findings)?)
                (trends(findings)?)
                section { h2 { "How the file was read" } (list(&details)) }
                footer {
                    "oscivent " (env!("CARGO_PKG_VERSION")) ". Each ± is a 95 % interval. "
                    "A dash is a value that was refused. This is not a certified medical device."
                }
            }
        }
    };
    Ok(page.into_string())
}

fn waveforms(findings: &Findings, sketch: &Sketch) -> Result<Markup> {
    let whole = format!(
        "The whole recording. Red marks refused breaths on pressure, and faults on flow.{}",
        muscle_figures::legend(findings)
    );
    Ok(html! {
        section #waveforms {
            h2 { "Waveforms" }
            (figure(&figures::overview(findings, sketch), &whole)?)
            (figure(&figures::close_up(sketch), "A few breaths, close up.")?)
            (table(&sheets::stretches("Refused breaths", &findings.refused_breaths())))
            (table(&sheets::stretches("Faults", &findings.episodes())))
        }
    })
}

fn muscles(findings: &Findings, sketch: &Sketch) -> Result<Markup> {
    let is_measured = effort::is_measured(findings);
    let caption = format!(
        "Close up, where there was most to see.{}{}",
        if is_measured {
            " A pull of the muscles is positive, and a gap is a refused breath."
        } else {
            ""
        },
        muscle_figures::legend(findings)
    );
    let sheets = [effort::effort_sheet(findings), effort::asynchrony_sheet(findings)];
    let occluded = effort::occluded_effort_sheet(findings);
    Ok(html! {
        @if is_measured || !findings.asynchronies.is_empty() || !occluded.rows.is_empty() {
            section #effort {
                h2 { "Effort and asynchrony" }
                (figure(&muscle_figures::close_up(findings, sketch), &caption)?)
                (table(&occluded))
                @for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
                    details { summary { (sheet.title) ", one by one" } (table(sheet)) }
                }
            }
        }
    })
}

fn spectrum(findings: &Findings, part: Part) -> Result<Markup> {
    let caption = "Valid points with their 95 % intervals, and the best-supported model in grey.";
    let [spectrum, model] = sheets::impedance(findings, part);
    Ok(html! {
        @if !spectrum.rows.is_empty() {
            section.spectrum {
                h2 { (words::part(part)) }
                (figure(&figures::spectrum(findings, part), caption)?)
                (table(&spectrum))
                (table(&model))
            }
        }
    })
}

fn holds(findings: &Findings, sketch: &Sketch) -> Result<Markup> {
    let charts: Vec<_> =
        sketch.holds.iter().map(|(hold, excerpt)| figures::hold(hold, excerpt)).collect();
    let times: Vec<_> = sketch.holds.iter().map(|(hold, _)| words::duration(hold.time)).collect();
    let which = if charts.len() < findings.occlusions.len() { "The longest holds" } else { "Held" };
    let caption = format!(
        "{which} at {}. P1 and P2 are extrapolated to the closing; P3 is the plateau. \
         With a tube declared, they lie beyond its tip.",
        times.join(", ")
    );
    Ok(html! {
        @if !(findings.occlusions.is_empty() && findings.expiratory_holds.is_empty()) {
            section #holds {
                h2 { "Holds" }
                (figure(&charts, &caption)?)
                (table(&sheets::occlusions(findings)))
                (table(&sheets::expiratory_holds(findings)))
            }
        }
    })
}

fn within_breath(findings: &Findings) -> Result<Markup> {
    let caption = format!(
        "Up to {} of the last breaths, overlaid: inspiration in blue, exhalation in orange. \
         Reactance that falls in exhalation shows flow limitation.",
        figures::OVERLAID_BREATHS
    );
    Ok(html! {
        @if !findings.tracking.is_empty() {
            section #within-breath {
                h2 { "Within the breath" }
                (figure(&figures::within_breath(findings), &caption)?)
                details { summary { "Breath by breath" } (table(&sheets::tracking(findings))) }
            }
        }
    })
}

fn peep_trial(findings: &Findings) -> Result<Markup> {
    let Some(advice) = &findings.advice else { return Ok(html! {}) };
    let curves = "Each step with its 95 % interval. Green covers the steps that cannot be told from \
                  the best. Where there was a tone, oscillatory compliance is blue and tidal \
                  compliance orange. Reactance that rises from the end of exhalation to the end of \
                  inspiration shows recruitment within the breath, and a fall shows overdistension.";
    let spectra = "The spectrum at each step, from the highest PEEP in blue to the lowest in orange. \
                   Uneven tissue raises the fall of resistance from the second frequency to the \
                   highest. The spread of H is drawn only where the spectrum fixes it.";
    let (steps, [by_step, tissue]) = (peep_trial::steps(findings), peep_trial::sheets(findings));
    Ok(html! {
        section #peep {
            h2 { "PEEP trial" }
            p { (peep_trial::words(advice)) }
            (figure(&peep_figures::curves(advice, &steps), curves)?)
            (table(&by_step))
            (figure(&peep_figures::spectra(advice, &steps), spectra)?)
            (table(&tissue))
        }
    })
}

fn trends(findings: &Findings) -> Result<Markup> {
    let caption = "Valid breaths only, for compliance C, resistance R and end-expiratory reactance X. \
                   In a long recording each dot is a median.";
    Ok(html! {
        @if !findings.breaths.is_empty() {
            section #trends {
                h2 { "Trends" }
                (figure(&figures::trends(findings), caption)?)
                details { summary { "Breath by breath" } (table(&sheets::breaths(findings))) }
            }
        }
    })
}

/// The charts are not escaped, and so hold no text from the file.
fn figure(charts: &[Chart<'_>], caption: &str) -> Result<Markup> {
    let drawn = charts.iter().map(Chart::svg).collect::<Result<String>>()?;
    Ok(
        html! { @if !drawn.is_empty() { figure { div { (PreEscaped(drawn)) } figcaption { (caption) } } } },
    )
}

fn table(sheet: &Sheet) -> Markup {
    html! {
        @if !sheet.rows.is_empty() {
            table {
                caption { (sheet.title) }
                thead { tr {
                    @for heading in &sheet.headings {
                        @let (name, unit) = heading.split_once('\n').unwrap_or((heading, ""));
                        th.text[is_text(heading)] { (name) small { (unit) } }
                    }
                } }
                tbody {
                    @for row in &sheet.rows {
                        tr { @for (cell, heading) in row.iter().zip(&sheet.headings) { td.text[is_text(heading)] { (cell) } } }
                    }
                }
            }
        }
        @if let Some(footnote) = &sheet.footnote { p.footnote { (footnote) } }
    }
}

fn list(items: &[String]) -> Markup {
    html! { ul { @for item in items { li { (item) } } } }
}
