// The build puts a copy of the library in this file's place, so that the package need not depend on it.
export { parse, TomlError } from "smol-toml";
