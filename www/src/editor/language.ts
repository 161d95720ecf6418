import { StreamLanguage } from "@codemirror/language";
import { sparqlMode } from "tributary-sparql/codemirror";

export const sparql = StreamLanguage.define(sparqlMode);
