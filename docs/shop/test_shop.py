import datetime, json, subprocess, unittest, urllib.request
from shop import Shop


class ShopTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        process = subprocess.Popen(["tdrs", "sandbox", "--stop-with-stdin"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        cls.addClassCleanup(process.communicate)
        cls.sandbox = json.loads(process.stdout.readline())
        cls.shop = Shop(cls.sandbox["url"], cls.sandbox["salt"])

    def control(self, route, body=None):
        data = None if body is None else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {self.sandbox['salt']}"}
        with urllib.request.urlopen(urllib.request.Request(f"{self.sandbox['control']}/{route}", data, headers)) as response:
            return json.load(response)

    def setUp(self):
        self.control("reset", {})
        self.today = datetime.date.today()
        self.shop.call("registeruser", username="carol", useremail="carol@example.com", password="correct-horse")
        self.shop.call("activateuser", username="carol", activationcode=self.control("mail")[0]["code"])
        self.device = self.shop.call("registerdevice", username="carol").findtext("deviceid")

    def is_professional(self):
        return self.shop.call("polldevice", username="carol", deviceid=self.device).findtext("device/feature") == "8"

    def paid_licenses(self):
        return len(self.shop.call("getlicensedata", username="carol").findall("licensedata/license[featurevalue='8']"))

    def test_a_purchase(self):
        self.shop.buy("order-1", "carol", self.today)
        self.assertTrue(self.is_professional())

    def test_a_lost_reply_sells_one_licence(self):
        self.control("faults", {"command": "createlicense", "fault": "drop-reply"})
        self.shop.buy("order-1", "carol", self.today)
        self.assertEqual(self.paid_licenses(), 1)

    def test_after_an_outage_the_order_can_be_run_again(self):
        self.control("faults", {"command": "assignlicensetoclient", "times": 4, "fault": "unavailable"})
        self.assertRaises(ConnectionError, self.shop.buy, "order-1", "carol", self.today)
        self.shop.buy("order-1", "carol", self.today)
        self.assertEqual((self.paid_licenses(), self.is_professional()), (1, True))

    def test_expiry_and_a_late_renewal(self):
        self.shop.buy("order-1", "carol", self.today)
        self.control("clock", {"advance": "400d"})
        self.assertEqual(self.control("events")[-1]["type"], "license.expired")
        self.assertFalse(self.is_professional())
        self.shop.renew("order-1", self.today + datetime.timedelta(days=400))
        self.assertTrue(self.is_professional())
