import type { Term } from "@rdfjs/types";

export const XSD = "http://www.w3.org/2001/XMLSchema#";

const datatypes = (names: string) => new Set(names.split(/\s+/).map((name) => XSD + name));

const NUMBERS = datatypes(`integer decimal double float long int short byte positiveInteger negativeInteger
  nonPositiveInteger nonNegativeInteger unsignedLong unsignedInt unsignedShort unsignedByte`);
const MOMENTS = datatypes("date dateTime dateTimeStamp");

export const isNumber = (term: Term) => term.termType === "Literal" && NUMBERS.has(term.datatype.value);

export const isMoment = (term: Term) => term.termType === "Literal" && MOMENTS.has(term.datatype.value);
