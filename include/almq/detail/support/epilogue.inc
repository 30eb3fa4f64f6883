// Restores what prologue.inc set aside.
#ifdef __NVCC__
#pragma nv_diagnostic pop
#endif

#pragma pop_macro("min")
#pragma pop_macro("max")
#pragma pop_macro("near")
#pragma pop_macro("far")
#pragma pop_macro("small")
