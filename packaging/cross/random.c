/* Rust's standard library draws random bytes from bcryptprimitives.dll, which Wine 8 does not have.
 * This stands in for it in the Wine prefix of the tests. It is in no package. */

#include <windows.h>

#include <bcrypt.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count)
{
    return count <= MAXDWORD
        && BCRYPT_SUCCESS(BCryptGenRandom(NULL, bytes, (ULONG)count, BCRYPT_USE_SYSTEM_PREFERRED_RNG));
}
