package layers

import (
	"slices"
	"strings"
	"unicode"

	"rsuplan/internal/fileio/textio"
)

// vocabulary is lower-case words, each between two spaces.
type vocabulary string

func (v vocabulary) has(word string) bool {
	return word != "" && strings.Contains(string(v), " "+word+" ")
}

// The words by which columns are known, in the languages that counts are most often published in.
//
//nolint:misspell // Not all of the words are English.
const (
	latitudes    vocabulary = " lat latitude latitud latitudine lattitude breite breitengrad breedtegraad "
	longitudes   vocabulary = " lon long lng longitude longitud longitudine länge laenge längengrad laengengrad lengtegraad "
	xs           vocabulary = " x xcoord coordx xcoordinate xkoord xkoordinate xcoor xpos utmx xutm gpsx "
	ys           vocabulary = " y ycoord coordy ycoordinate ykoord ykoordinate ycoor ypos utmy yutm gpsy "
	eastings     vocabulary = " easting eastings rechtswert ostwert ekoord ecoord ekoordinate "
	northings    vocabulary = " northing northings hochwert nordwert nkoord ncoord nkoordinate "
	coordinates  vocabulary = " coord coords coordinate coordinates coordenada coordinata coordonnée koor koord koordinate koordinaten koordinat wgs utm etrs lv gps "
	starts       vocabulary = " start from begin beg von 1 a "
	ends         vocabulary = " end to until bis 2 b "
	geometries   vocabulary = " wkt geom geometry geometrie thegeom wktgeom shape geoshape geojson geopoint geopoint2d point location coordinates coords latlon latlng latlong lonlat "
	cells        vocabulary = " cell cellid cellindex "
	streetPoints vocabulary = " point pointindex "
	costs        vocabulary = " cost costs price kosten preis coût cout prix coste costo custo precio preço prezzo hinta "
	placeNames   vocabulary = " name label title nom nome nombre naam nimi namn navn nazwa bezeichnung "
	districts    vocabulary = " district ward borough neighbourhood neighborhood parish zone bezirk stadtteil ortsteil quartier arrondissement distrito barrio bairro freguesia quartiere wijk buurt kaupunginosa stadsdel dzielnica "

	times      vocabulary = " hour hours hr hh h time timestamp datetime start begin from period interval stunde zeit uhrzeit heure horaire hora ora uur tijd aika tunti timme tid godzina "
	minutes    vocabulary = " minute min mm minuto "
	years      vocabulary = " year yr jahr année annee an año ano anno jaar vuosi år rok "
	dates      vocabulary = " date day weekday dow d month m datum tag wochentag jour fecha dia día data giorno dag päivä pvm "
	directions vocabulary = " direction dir bound heading richtung fahrtrichtung sens sentido dirección direccion direzione verso richting suunta riktning retning kierunek "
	lanes      vocabulary = " lane fahrstreifen spur fahrspur voie carril faixa corsia kaista rijstrook körfält felt "
	classes    vocabulary = " class classification category mode vehicletype vehicleclass vehclass vehtype klasse kategorie fahrzeugart fahrzeugklasse fahrzeugtyp verkehrsmittel " +
		"catégorie categorie categoria categoría classe clase voertuigcategorie voertuigklasse ajoneuvoluokka "
	// kinds name columns whose values may say that a row is of people on foot, or a forecast.
	kinds       vocabulary = " type kind class category mode status scenario user typ art tipo "
	roads       vocabulary = " road street highway roadname streetname straße strasse straßenname strassenname rue calle rua strada straat straatnaam katu gata "
	durations   vocabulary = " duration dauer zähldauer durée duree duración duracion duração durata duur "
	identifiers vocabulary = " id code key ref nr no seq "
	// rowNumbers are what GIS programs add to every layer.
	rowNumbers vocabulary = " fid gid oid ogcfid objectid index unnamed "
	counters   vocabulary = " id station site counter detector sensor meetlocatie telpunt zählstelle zaehlstelle zst estación estacion posto compteur piste "
	// wholes are the values of a direction or class column that stand for all the others together.
	wholes vocabulary = " alldays allday daily 24h 24hours anyvehicle any allmotorvehicles alllanes allclasses both bothdirections bothways total all allvehicles combined sum twoway 2way bidirectional gesamt beide querschnitt ambos alle summe totaal totale tous todos "

	dailyTotals vocabulary = " aadt aadf adt aawt awdt aawdt dtv dtvw tmja mja imd imda tmd tmda tgm tpda vdm ådt kvl kavl sdr "
	totals      vocabulary = " total all sum summe gesamt totale totaal yhteensä "
	traffic     vocabulary = " count counts volume volumes vol vehicles vehicle veh traffic flow intensity density value weight daily vpd vph " +
		"kfz anzahl verkehr fahrzeuge trafic débit debit comptage véhicules vehicules intensidad tráfico trafico aforo vehículos vehiculos " +
		"tráfego trafego contagem veículos veiculos traffico veicoli flusso intensiteit autot ajoneuvot liikennemäärä trafik " +
		"voertuigen aantal fordon kjøretøy køretøjer trafikkmengde pojazdy natężenie intenzita vozidla transiti volumen verkehrsstärke verkehrsmenge "
	// notTraffic marks numbers that describe the place, or a small part of its traffic.
	notTraffic vocabulary = " id fid gid oid objectid index unnamed code nr no ref key duration occupancy direction ward distrito bezirk postcode milepost pct percent perc share ratio factor speed limit length len km miles vmt vkt width area " +
		"lane lanes year date month day days hour hours time type class zip district route region elevation altitude z " +
		"peak truck trucks hgv hgvs heavy lkw sv "
	unmotorised vocabulary = " bike bikes bicycle bicycles cycle cycles cyclist cyclists cycling pedestrian pedestrians ped peds foot walk walking walkers footfall " +
		"fahrrad fahrräder rad radfahrer radverkehr velo vélo vélos fuss fuß fussgänger fußgänger piéton piétons pietons fiets fietsen fietsers voetgangers " +
		"bici bicicleta bicicletas biciclette peatones peões pedoni pyöräilijät jalankulkijat cykel "
	vehicleKinds vocabulary = " car cars auto autos pkw motor motorised motorized voitures coches turismos carros mvt "
	forecasts    vocabulary = " forecast forecasts future fut projected projection predicted prognose prévision prevision previsión "
	// someDays confine an average to certain days, and perDay makes a count a day's.
	someDays vocabulary = " weekday weekdays wkdy workday weekend wkend saturday sunday summer winter max min aawt awdt aawdt dtvw kavl werktag "
	perDay   vocabulary = " daily day vpd tag täglich diario diaria journalier jour etmaal "
	// rates name a flow in vehicles an hour, however short its interval.
	rates vocabulary = " rate hourly intensity intensidad intensiteit intensità "
	// perPeriod are words of notTraffic that only give a unit in "vehicles per day".
	perPeriod vocabulary = " day hour hours "
	// perArea does the same in "density per km2".
	densities vocabulary = " density dichte densidad densité densidade "
	perArea   vocabulary = " km miles area "
	// ways are the directions of columns that add up; sides are those of a junction, which do not.
	ways  vocabulary = " n s e w nb sb eb wb north south east west northbound southbound eastbound westbound in out inbound outbound forward backward fwd bwd ab ba up down dir direction ri r "
	sides vocabulary = " back ahead "
)

// name is a column's title, and the words in it.
type name struct {
	title, folded string
	words         []string
}

// newName splits at punctuation, around digits and where lower case turns to upper.
func newName(title string) name {
	var spaced strings.Builder
	var last rune
	for _, r := range title {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		} else if unicode.IsDigit(r) != unicode.IsDigit(last) || unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		last = r
	}
	return name{title: title, folded: textio.Fold(title), words: strings.Fields(spaced.String())}
}

// is reports whether the whole name is one of the words.
func (n name) is(v vocabulary) bool { return v.has(n.folded) }

// mentions reports whether the name holds one of the words. Single letters count only alone, as they
// also stand for units.
func (n name) mentions(v vocabulary) bool {
	return n.is(v) || slices.ContainsFunc(n.words, func(word string) bool { return len(word) > 1 && v.has(word) })
}

// without returns the rest of a name that holds one of the words, however short.
func (n name) without(v vocabulary) (rest name, found bool) {
	if n.is(v) {
		return name{}, true
	}
	rest.words = slices.DeleteFunc(slices.Clone(n.words), v.has)
	rest.folded = strings.Join(rest.words, "")
	return rest, len(rest.words) < len(n.words)
}
