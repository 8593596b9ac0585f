fn main() {
    vndn_build::program();
}
