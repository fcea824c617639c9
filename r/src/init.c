/* Registers the three routines of rust/src/lib.rs. */

#include <stdint.h>

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

SEXP savvy_start_job__ffi(SEXP name, SEXP arguments);
SEXP savvy_poll_job__ffi(SEXP id);
SEXP savvy_end_job__ffi(SEXP id);

/* savvy sets the lowest bit of a pointer to a message, or to a jump of R's that it has held up. */
static SEXP checked(SEXP result) {
    uintptr_t bits = (uintptr_t)result;
    if (bits & 1) {
        SEXP failure = (SEXP)(bits - 1);
        if (TYPEOF(failure) == CHARSXP) {
            Rf_errorcall(R_NilValue, "%s", CHAR(failure));
        }
        R_ContinueUnwind(failure);
    }
    return result;
}

static SEXP start_job(SEXP name, SEXP arguments) { return checked(savvy_start_job__ffi(name, arguments)); }
static SEXP poll_job(SEXP id) { return checked(savvy_poll_job__ffi(id)); }
static SEXP end_job(SEXP id) { return checked(savvy_end_job__ffi(id)); }

static const R_CallMethodDef routines[] = {
    {"start_job", (DL_FUNC)&start_job, 2},
    {"poll_job", (DL_FUNC)&poll_job, 1},
    {"end_job", (DL_FUNC)&end_job, 1},
    {NULL, NULL, 0},
};

void R_init_bimonotone(DllInfo *library) {
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
