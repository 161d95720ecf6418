//! Wikidata's label service fills `?itemLabel` if the request projects it, though no pattern binds it.

use super::*;

impl Planner<'_> {
    pub(super) fn note_labels(&self, pattern: &mut Pattern) {
        if !pattern.uses_vendor_feature() {
            return;
        }
        match &mut pattern.kind {
            PatternKind::Service(service) if !matches!(service.body.kind, PatternKind::Select(_)) => {
                let labels = label_variables(&service.body.in_scope(), &self.query.variables);
                service.implied = labels.into_iter().map(|(_, label)| label).collect();
            }
            _ => pattern.each_child_mut(&mut |child| self.note_labels(child)),
        }
    }
}
