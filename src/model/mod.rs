//! The variational model of Li, Luo, Tai and Yang.
