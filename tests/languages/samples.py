"""A few sentences in some languages."""

ENGLISH = "The children didn't go into the wood with their dog, because it was much too cold that morning."
FRENCH = "L'homme a vu les chevaux dans le jardin, mais il ne les aime pas beaucoup quand ils mangent ses fleurs."
INDONESIAN = "Mereka tidak bisa membaca buku yang ada di rumah itu karena mereka harus pergi ke kantor pagi ini."
FINNISH = "Eilen kävelimme pitkään metsässä, koska aurinko paistoi kauniisti eikä kukaan halunnut jäädä kotiin."
NORWEGIAN = "Jeg vet ikke hva som skjedde etter at de ble sendt hjem, men nå er det mye bedre å være her ute."
JAPANESE = "昨日は天気がとても良かったので、私たちは森の中を長い間歩きました。"
