// Package doctest holds the README and the manual to the product: their examples run,
// their links lead somewhere, and imports follow the architecture page.
package doctest
