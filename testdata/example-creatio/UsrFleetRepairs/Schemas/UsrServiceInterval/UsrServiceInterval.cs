public static class UsrServiceInterval {
    public const int Kilometres = 15000;
}
